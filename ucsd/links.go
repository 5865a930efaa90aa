package ucsd

// links is what a segment's link information says it lacks.
type links struct {
	externals map[int]string // names of external procedures, by number
	units     []string       // regular units that are yet to be linked in
}

// The types of link record that matter without a linker.
const (
	endOfLinks            = 0
	unitReference         = 1
	constantReference     = 5 // the last of the references that begin with unitReference
	externalProcedureLink = 9
	externalFunctionLink  = 10
	separateProcedureUse  = 13
	separateFunctionUse   = 14
)

const linkRecordSize = 16

// readLinks reads the link information in the blocks after the segment's code.
func (s *Segment) readLinks(image []byte) error {
	if !s.kind.hasLinks() {
		return nil
	}
	start := min(s.offset+wholeBlocks(len(s.Code)), len(image))
	var ok bool
	if s.links, ok = parseLinks(image[start:]); !ok && s.lacksProcedures() {
		return badCodefile(start, "the link information of segment %s is cut short or damaged", s.title())
	}
	return nil
}

func (s *Segment) lacksProcedures() bool {
	for _, p := range s.procedures {
		if p.kind == externalProcedure && s.links.externals[p.number] == "" {
			return true
		}
	}
	return false
}

// parseLinks reads link records, and reports whether it came to their end mark.
func parseLinks(data []byte) (l links, ok bool) {
	for at := 0; at+linkRecordSize <= len(data); at += linkRecordSize {
		name, kind := nameAt(data, at), wordAt(data, at+nameSize)
		first, second := wordAt(data, at+nameSize+2), wordAt(data, at+nameSize+4)
		switch {
		case kind == endOfLinks:
			return l, true
		case kind > separateFunctionUse:
			return l, false
		case kind == externalProcedureLink, kind == externalFunctionLink:
			if l.externals == nil {
				l.externals = map[int]string{}
			}
			l.externals[first] = name
		case kind <= constantReference, kind >= separateProcedureUse:
			if kind == unitReference && len(l.units) < slots {
				l.units = append(l.units, name)
			}
			// The places to patch follow, eight to a record.
			at += (second + 7) / 8 * linkRecordSize
		}
	}
	return l, false
}
