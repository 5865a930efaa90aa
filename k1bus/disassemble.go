package k1bus

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

// disassemble lists an image with names and directives if those give back its
// bytes, and otherwise byte for byte. An image that the verifier refuses is
// listed too, since that is when its author needs to see it.
func disassemble(image vm.Image) (string, error) {
	_, refusal := Parse(image.Data)
	if sniff(image.Data) == vm.NoMatch || len(image.Data) > maxImageSize {
		return "", refusal
	}
	newLister := func() *lister {
		l := &lister{Listing: language.NewListing(), image: image.Data}
		if refusal != nil {
			l.Linef("; refused: %v", refusal)
		}
		return l
	}
	chunks, err := splitChunks(image.Data)
	if err == nil {
		l := newLister()
		if refusal != nil {
			l.Linef(".unverified")
		}
		l.named(chunks)
		if again, _, err := translate(vm.Source{Text: []byte(l.String())}, nil); err == nil && bytes.Equal(again.Data, image.Data) {
			return l.String(), nil
		}
	}
	l := newLister()
	l.raw(chunks)
	return l.String(), nil
}

// A lister writes the listing of an image whose content may be anything.
type lister struct {
	*asm.Listing
	image    []byte
	structs  [][]dataType
	globals  int
	defined  map[int]bool // the IDs of the procedures
	proc     *procedure   // the one being listed
	labelled map[int]bool // the labels that it defines
}

func (c chunk) end() int { return c.start + len(c.data) }

// routineIn returns the procedure or command in a chunk, or nil.
func routineIn(c chunk) *procedure {
	if c.id != procedureChunk && c.id != commandChunk {
		return nil
	}
	proc, err := readProcedure(c)
	if err != nil {
		return nil
	}
	return proc
}

func (l *lister) raw(chunks []chunk) {
	l.Linef(".raw")
	done := 0
	for _, c := range chunks {
		l.Linef("")
		if proc := routineIn(c); proc != nil {
			l.Linef("; %s", proc.title())
			l.Bytes(l.image[done:proc.offset])
			l.Code(asm.Block{Code: l.image[:c.end()], Start: proc.offset})
		} else {
			l.Linef("; chunk %q", c.id)
			l.Bytes(l.image[done:c.end()])
		}
		done = c.end()
	}
	l.Bytes(l.image[done:])
}

func (l *lister) named(chunks []chunk) {
	l.defined = map[int]bool{}
	for _, c := range chunks {
		if proc := routineIn(c); proc != nil {
			l.defined[proc.id] = true
		}
	}
	for _, c := range chunks {
		if proc := routineIn(c); proc != nil {
			l.routine(c, proc)
		} else if !l.header(c) {
			l.Linef(".chunk %s", chunkID(c.id))
			l.Bytes(c.data)
		}
	}
	if trailer := l.image[chunks[len(chunks)-1].end():]; len(trailer) > 0 {
		l.Linef("")
		l.Linef(".trailer")
		l.Bytes(trailer)
	}
}

func chunkID(id byte) string {
	if isName("_" + string(rune(id))) {
		return fmt.Sprintf("'%c'", id)
	}
	return fmt.Sprint(id)
}

// header lists a chunk for which there are directives, and reports whether there are.
func (l *lister) header(c chunk) bool {
	for directive, id := range textDirectives {
		if id == c.id {
			l.Linef("%s %s", directive, asm.Quote(c.data))
			return true
		}
	}
	for directive, id := range paragraphDirectives {
		if id == c.id {
			return l.paragraphs(directive, c)
		}
	}
	switch {
	case c.id == identityChunk && isIdentity(c.data):
		l.Linef(".board %s", asm.Quote(c.data[len(magic):]))
	case c.id == deviceInfoChunk && len(c.data) == deviceInfoSize:
		l.flags(".class", int(c.data[classField])|int(c.data[classField+1])<<8, classNames[:])
		l.flags(".requires", int(c.data[requirementsField]), requirementNames)
		l.Linef(".cycle %d", c.data[cycleField])
		l.Linef(".priority %d", c.data[priorityField])
		l.Linef(".subdevices %d", c.data[subdevicesField])
	case c.id == typesChunk:
		for r := c.reader(); r.more(); {
			members := asTypes(r.list("a list of members"))
			l.Linef("")
			l.Linef(".struct struct%d", int(firstStruct)+len(l.structs))
			l.structs = append(l.structs, members)
			l.declare(".member", members, func(i int) string { return fmt.Sprint("member", i) })
		}
	case c.id == globalsChunk:
		if l.globals = len(c.data); l.globals > 0 {
			l.Linef("")
		}
		for i, t := range asTypes(c.data) {
			l.Linef(".global global%d %s", i, l.typeName(t))
		}
	default:
		return c.id == endChunk
	}
	return true
}

func (l *lister) paragraphs(directive string, c chunk) bool {
	var texts [][]byte
	r := c.reader()
	for r.more() {
		texts = append(texts, r.list("a paragraph"))
	}
	if r.err != nil || texts == nil {
		return false
	}
	for _, text := range texts {
		l.Linef("%s %s", directive, asm.Quote(text))
	}
	return true
}

func (l *lister) flags(directive string, bits int, names []string) {
	var list []string
	for bit, name := range names {
		if bits&(1<<bit) != 0 {
			list = append(list, name)
		}
	}
	if reserved := bits >> len(names) << len(names); reserved != 0 {
		list = append(list, fmt.Sprintf("%#x", reserved))
	}
	if bits != 0 {
		l.Linef("%s %s", directive, strings.Join(list, ", "))
	}
}

func (l *lister) declare(directive string, types []dataType, name func(int) string) {
	for i, t := range types {
		l.Statement(fmt.Sprintf("%s %s %v", directive, name(i), t), "")
	}
}

func (l *lister) typeName(t dataType) string {
	if int(t) >= int(firstStruct)+len(l.structs) {
		return fmt.Sprint(byte(t))
	}
	return t.String()
}

func (l *lister) routine(c chunk, proc *procedure) {
	directive, name := ".proc", proc.name
	if proc.id == commandID {
		if directive = ".command"; !isName(name) {
			name = asm.Quote(c.reader().list("the name"))
		}
	}
	args := make([]string, len(proc.args))
	for i, t := range proc.args {
		args[i] = localName(proc, i) + " " + l.typeName(t)
	}
	signature := fmt.Sprintf("%s(%s)", name, strings.Join(args, ", "))
	if proc.result != voidType {
		signature += " " + l.typeName(proc.result)
	}
	l.Linef("")
	l.Linef("%s %s", directive, signature)
	l.declare(".local", proc.locals, func(i int) string { return localName(proc, len(proc.args)+i) })
	l.proc, l.labelled = proc, map[int]bool{}
	code := l.image[:c.end()]
	for addr := proc.offset; addr < len(code); {
		in, ok := table.Set().Decode(code, addr)
		if ok && in.Op.Code == opLabel {
			l.labelled[in.Args[0]] = true
		}
		addr = max(in.Next, addr+1)
	}
	l.Code(asm.Block{Code: code, Start: proc.offset, Statement: l.statement})
}

// statement spells an instruction with names for all that exists.
func (l *lister) statement(in *vm.Inst, _ func(int) string) string {
	switch {
	case in.Op.Code == opLabel:
		return fmt.Sprintf("L%d:", in.Args[0])
	case len(in.Op.Operands) == 2:
		if t := in.Args[0] - int(firstStruct); t >= 0 && t < len(l.structs) && in.Args[1] < len(l.structs[t]) {
			return fmt.Sprintf("%s %v.member%d", in.Op.Name, dataType(in.Args[0]), in.Args[1])
		}
		return in.String()
	}
	return in.Text(func(i int) string {
		switch n, sort := in.Args[i], in.Op.Operand(i).Name; {
		case sort == localOperand && n < len(l.proc.args)+len(l.proc.locals):
			return localName(l.proc, n)
		case sort == globalOperand && n < l.globals:
			return fmt.Sprint("global", n)
		case sort == structOperand && dataType(n) >= firstStruct:
			return l.typeName(dataType(n))
		case sort == labelOperand && l.labelled[n]:
			return fmt.Sprint("L", n)
		case sort == procedureOperand && l.defined[n]:
			return procedureName(n)
		}
		return ""
	})
}
