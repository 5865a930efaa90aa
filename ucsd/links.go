package ucsd

// The types of link record that matter without a linker.
const (
	endOfLinks            = 0
	constantReference     = 5 // the last of the references, which begin at 1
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
	if s.externals, ok = parseLinks(image[start:]); !ok && s.lacksProcedures() {
		return badCodefile(start, "the link information of segment %s is cut short or damaged", s.title())
	}
	return nil
}

func (s *Segment) lacksProcedures() bool {
	for _, p := range s.procedures {
		if p.kind == externalProcedure && s.externals[p.number] == "" {
			return true
		}
	}
	return false
}

// parseLinks returns the names of a segment's external procedures, by number, and
// reports whether it came to the end mark of the link records.
func parseLinks(data []byte) (externals map[int]string, ok bool) {
	for at := 0; at+linkRecordSize <= len(data); at += linkRecordSize {
		name, kind := nameAt(data, at), wordAt(data, at+nameSize)
		first, second := wordAt(data, at+nameSize+2), wordAt(data, at+nameSize+4)
		switch {
		case kind == endOfLinks:
			return externals, true
		case kind > separateFunctionUse:
			return externals, false
		case kind == externalProcedureLink, kind == externalFunctionLink:
			put(&externals, first, name)
		case kind <= constantReference, kind >= separateProcedureUse:
			// The places to patch follow, eight to a record.
			at += (second + 7) / 8 * linkRecordSize
		}
	}
	return externals, false
}
