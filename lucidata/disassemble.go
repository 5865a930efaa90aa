package lucidata

import (
	"fmt"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/asm"
)

func disassemble(image vm.Image) (string, error) {
	p, err := Parse(image.Data)
	if err != nil {
		return "", err
	}
	dialect := p.dialect()
	executed := dialect.table()
	l := language.NewListing()
	l.Statement(fmt.Sprintf(".highest 0x%02X", p.HighestOpcode), "runs as version "+string(dialect))
	for i, r := range p.Ranges {
		l.Statement(fmt.Sprintf(".range %d, %d", r.Low, r.high()), fmt.Sprintf("entry %d", i))
	}
	l.Code(asm.Block{
		Code:   p.Code,
		Labels: newOutline(p, nil).entries,
		Comment: func(in *vm.Inst) string {
			if other, ok := executed.Set().Decode(p.Code, in.Addr); ok && other.Op.Name != in.Op.Name {
				return fmt.Sprintf("in version %s: %v", dialect, &other)
			}
			return ""
		},
	})
	if trailer := image.Data[p.size():]; len(trailer) > 0 {
		l.Statement(".trailer", "")
		l.Bytes(trailer)
	}
	return l.String(), nil
}
