package k1bus

import (
	"slices"
	"strings"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// The bytes of the device information.
const (
	classField        = 0 // and the next
	requirementsField = 2
	cycleField        = 3
	priorityField     = 4
	subdevicesField   = 5
)

var (
	textDirectives      = map[string]byte{".device": deviceNameChunk, ".card": cardNameChunk, ".version": versionChunk, ".copyright": copyrightChunk}
	paragraphDirectives = map[string]byte{".license": licenseChunk, ".help": helpChunk}
	numberDirectives    = map[string]int{".cycle": cycleField, ".priority": priorityField, ".subdevices": subdevicesField}

	requirementNames = []string{"a4a5", "burst"}
)

// directive carries out one of the machine's own directives, and reports false
// for any other statement.
func (b *builder) directive(s *asm.Statement) bool {
	if id, ok := textDirectives[s.Op]; ok {
		b.header(id, s).data = b.String(b.Args(s, 1, 1)[0])
		return true
	}
	if id, ok := paragraphDirectives[s.Op]; ok {
		d := b.header(id, s)
		d.data = appendList(d.data, b.String(b.Args(s, 1, 1)[0]))
		return true
	}
	if field, ok := numberDirectives[s.Op]; ok {
		b.header(deviceInfoChunk, s).data[field] = byte(b.EvalIn(b.Args(s, 1, 1)[0], 0, 0xFF))
		return true
	}
	switch s.Op {
	case ".board":
		b.board(s)
	case ".class":
		info, bits := b.header(deviceInfoChunk, s).data, b.flags(s, classNames[:], wordMask)
		info[classField], info[classField+1] = byte(bits), byte(bits>>8)
	case ".requires":
		b.header(deviceInfoChunk, s).data[requirementsField] = byte(b.flags(s, requirementNames, 0xFF))
	case ".struct":
		b.header(typesChunk, s)
		b.structName, b.structs = s.Args.Text, append(b.structs, nil)
		b.define(typeScope, s.Args, int(firstStruct)+len(b.structs)-1)
	case ".member":
		b.members(s)
	case ".global":
		d := b.header(globalsChunk, s)
		d.data = b.declare(d.data, s.Args, func(name asm.Arg, i int) { b.define(globalScope, name, i) })
	case ".proc", ".command":
		b.routine(s)
	case ".local":
		if b.open == nil || b.open.routine == nil {
			b.Errorf(s.Pos(), ".local must follow .proc or .command")
		} else {
			b.variables(s.Args)
		}
	case ".chunk":
		b.begin(&draft{id: byte(b.EvalIn(b.Args(s, 1, 1)[0], 0, 0xFF)), rank: b.rank, at: s.Pos()})
	case ".trailer":
		b.Args(s, 0, 0)
		b.begin(&draft{rank: trailerRank, at: s.Pos()})
	case ".unverified":
		b.Args(s, 0, 0)
		b.unverified = true
	case ".raw":
		if b.Args(s, 0, 0); b.rank > 0 || b.open != nil {
			b.Errorf(s.Pos(), ".raw must come before all chunks")
		}
		b.raw, b.unverified = true, true
	default:
		return false
	}
	return true
}

func (b *builder) board(s *asm.Statement) {
	arg := b.Args(s, 1, 1)[0]
	name := b.String(arg)
	if len(name) != boardSize {
		b.Errorf(arg, "a board's name has %d characters, not %d", boardSize, len(name))
	}
	b.header(identityChunk, s).data = append([]byte(magic), name...)
}

// flags returns the bits that a list of names and numbers stands for.
func (b *builder) flags(s *asm.Statement, names []string, limit int) (bits int) {
	for _, arg := range s.Args.Split() {
		if bit := slices.Index(names, strings.ToLower(arg.Text)); bit >= 0 {
			bits |= 1 << bit
		} else if isName(arg.Text) && !b.defined("", arg.Text) {
			b.Errorf(arg, "want a number or one of %s", strings.Join(names, ", "))
		} else {
			bits |= b.EvalIn(arg, 0, limit)
		}
	}
	return bits
}

// declare appends to types those of a list such as "i int16, data int8[]", and
// has each name defined with its index.
func (b *builder) declare(types []byte, list asm.Arg, define func(name asm.Arg, index int)) []byte {
	for _, declaration := range list.Split() {
		fields := declaration.Fields()
		if len(fields) != 2 {
			b.Errorf(declaration, "want a name and a type, as in \"count int16\"")
			continue
		}
		define(fields[0], len(types))
		types = append(types, b.typeOf(fields[1]))
	}
	return types
}

func (b *builder) typeOf(name asm.Arg) byte {
	if t := slices.Index(typeNames[:], strings.ToLower(name.Text)); t >= 0 {
		return byte(t)
	}
	return byte(b.resolve(typeScope, name, 0xFF))
}

func (b *builder) members(s *asm.Statement) {
	last := len(b.structs) - 1
	if last < 0 {
		b.Errorf(s.Pos(), ".member must follow .struct")
		return
	}
	b.structs[last] = b.declare(b.structs[last], s.Args, func(name asm.Arg, i int) {
		name.Text = b.structName + "." + name.Text
		b.define(memberScope, name, (int(firstStruct)+last)<<8+i)
	})
}

// routine begins a procedure or command: "name(arguments) result".
func (b *builder) routine(s *asm.Statement) {
	name, rest, opens := s.Args.Cut("(")
	args, result, closes := rest.Cut(")")
	if opens && !closes {
		b.Errorf(rest, "the closing bracket is missing")
	}
	r := &routine{serial: len(b.drafts), name: name.Text}
	d := &draft{id: commandChunk, rank: routineRank, routine: r, at: s.Pos()}
	b.begin(d)
	switch {
	case s.Op == ".proc":
		id := b.procedureID(name)
		b.define(procedureScope, name, id)
		d.id, d.data = procedureChunk, []byte{byte(id)}
	case name.IsString():
		text := b.String(name)
		r.name, d.data = latin1(text), appendList(nil, text)
	case isName(name.Text):
		d.data = appendList(nil, []byte(name.Text))
	default:
		b.Errorf(name, "want a name or a string, and then the arguments in brackets")
	}
	if result.Text != "" {
		r.result = b.typeOf(result)
	}
	b.variables(args)
	r.args = len(r.types)
}

func (b *builder) procedureID(name asm.Arg) int {
	for id := range firstInternalID {
		if public := publics[id].name; public != "" && strings.EqualFold(public, name.Text) {
			return id
		}
	}
	id := b.number(procedureScope, "proc", name.Text, &b.nextID)
	if b.nextID > maxProcedureID+1 {
		b.Errorf(name, "there are more than %d internal procedures", maxProcedureID+1-firstInternalID)
	}
	return id
}

func (b *builder) variables(list asm.Arg) {
	r := b.open.routine
	r.types = b.declare(r.types, list, func(name asm.Arg, i int) {
		b.define(localScope, name, i)
		r.locals = append(r.locals, vm.Local{Name: name.Text, Offset: i})
	})
}
