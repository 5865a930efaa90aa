package native

import (
	"strings"
	"testing"

	"golang.org/x/arch/x86/x86asm"
)

// decode returns the instructions that an encoder has made, in Intel's syntax.
func decode(t *testing.T, emit func(*encoder)) string {
	t.Helper()
	var e encoder
	emit(&e)
	var lines []string
	for code := e.code; len(code) > 0; {
		in, err := x86asm.Decode(code, 64)
		if err != nil {
			t.Fatalf("% x: %v", e.code, err)
		}
		lines, code = append(lines, x86asm.IntelSyntax(in, 0, nil)), code[in.Len:]
	}
	return strings.Join(lines, "; ")
}

func TestInstructions(t *testing.T) {
	at := indirect(r15, 8)
	tests := []struct {
		want string
		emit func(*encoder)
	}{
		{"mov rbx, r9", func(e *encoder) { e.move(rbx, direct(r9)) }},
		{"", func(e *encoder) { e.move(rbx, direct(rbx)) }},
		{"mov r10d, 0x5", func(e *encoder) { e.moveConst(r10, 5) }},
		{"mov rdx, -0x5", func(e *encoder) { e.moveConst(rdx, -5) }},
		{"mov r8, 0x123456789a", func(e *encoder) { e.moveConst(r8, 0x123456789A) }},
		{"movzx eax, byte ptr [r15+0x8]", func(e *encoder) { e.load(rax, at, 1, false) }},
		{"movzx eax, sil", func(e *encoder) { e.load(rax, direct(rsi), 1, false) }},
		{"movzx r9d, word ptr [r15+0x8]", func(e *encoder) { e.load(r9, at, 2, false) }},
		{"mov ecx, dword ptr [r15+0x8]", func(e *encoder) { e.load(rcx, at, 4, false) }},
		{"movsx rax, dil", func(e *encoder) { e.load(rax, direct(rdi), 1, true) }},
		{"movsx rbp, word ptr [r15+0x8]", func(e *encoder) { e.load(rbp, at, 2, true) }},
		{"movsxd r11, ebx", func(e *encoder) { e.load(r11, direct(rbx), 4, true) }},
		{"mov byte ptr [rax], bpl", func(e *encoder) { e.store(indirect(rax, 0), 1, rbp) }},
		{"mov word ptr [r15+0x8], r12w", func(e *encoder) { e.store(at, 2, r12) }},
		{"mov dword ptr [r15+0x8], esi", func(e *encoder) { e.store(at, 4, rsi) }},
		{"mov qword ptr [r15+0x8], rdx", func(e *encoder) { e.store(at, 8, rdx) }},
		{"mov byte ptr [r15+0x8], 0x34", func(e *encoder) { e.storeConst(at, 1, 0x1234) }},
		{"mov word ptr [r15+0x8], 0x1234", func(e *encoder) { e.storeConst(at, 2, 0x561234) }},
		{"mov dword ptr [r15+0x8], 0x561234", func(e *encoder) { e.storeConst(at, 4, 0x561234) }},
		{"mov qword ptr [r15+0x8], -0x2", func(e *encoder) { e.storeConst(at, 8, -2) }},
		{"lea r9, ptr [rip+0x19]", func(e *encoder) { e.leaCode(r9, 0x20) }},
		{"add rax, r8", func(e *encoder) { e.alu(add, rax, direct(r8)) }},
		{"or r8, rax", func(e *encoder) { e.alu(or, r8, direct(rax)) }},
		{"xor rdi, qword ptr [r15+0x8]", func(e *encoder) { e.alu(xor, rdi, at) }},
		{"cmp r13, 0x7f", func(e *encoder) { e.aluConst(cmp, direct(r13), 127) }},
		{"sub r14, 0x80", func(e *encoder) { e.aluConst(sub, direct(r14), 128) }},
		{"and rsi, -0x2", func(e *encoder) { e.aluConst(and, direct(rsi), -2) }},
		{"imul rdx, r9", func(e *encoder) { e.multiply(rdx, direct(r9)) }},
		{"imul rdx, r9, 0x3e8", func(e *encoder) { e.multiplyConst(rdx, direct(r9), 1000) }},
		{"cqo; idiv rcx", func(e *encoder) { e.divide(direct(rcx)) }},
		{"shl r9, cl", func(e *encoder) { e.shift(shl, r9) }},
		{"shr rbx, 0x3f", func(e *encoder) { e.shiftConst(shr, rbx, 8, 63) }},
		{"sar rbx, 0x2", func(e *encoder) { e.shiftConst(sar, rbx, 8, 2) }},
		{"rol r8w, 0x8", func(e *encoder) { e.swap(r8, 2) }},
		{"bswap esi", func(e *encoder) { e.swap(rsi, 4) }},
		{"bswap r12", func(e *encoder) { e.swap(r12, 8) }},
		{"movd xmm0, r9d; movd xmm1, ecx; subss xmm0, xmm1; movd r10d, xmm0", func(e *encoder) { e.float(subss, r10, r9, rcx) }},
		{"movd xmm0, r9d; cvtsi2ss xmm0, r9d; movd ebx, xmm0", func(e *encoder) { e.float(convert, rbx, r9, r9) }},
		{"cmovl r8, rax", func(e *encoder) { e.moveIf(less, r8, direct(rax)) }},
		{"cmovnle r8, rax", func(e *encoder) { e.moveIf(greater, r8, direct(rax)) }},
		{"jmp .+0x1b", func(e *encoder) { e.jump(0x20) }},
		{"jnbe .-0x6", func(e *encoder) { e.jumpIf(belowEqual.not(), 0) }},
		{"jz .+0x1; ret", func(e *encoder) { e.jumpIf(equal, 0); e.ret(); e.aim(6) }},
		{"jmp qword ptr [rcx+8*rax]", func(e *encoder) { e.jumpVia(indexed(rcx, rax, 3, 0)) }},
		{"jmp qword ptr [rip+0x1a]", func(e *encoder) { e.jumpViaCode(0x20) }},
	}
	for _, test := range tests {
		if got := decode(t, test.emit); got != test.want {
			t.Errorf("got %q, want %q", got, test.want)
		}
	}
}

// Four of the base registers, and one index, are special cases of the encoding.
func TestEveryAddress(t *testing.T) {
	for base := rax; base <= r15; base++ {
		for index := noRegister; index <= r15; index++ {
			if index == rsp {
				continue
			}
			for scale, offset := range []int32{0, -128, 128, -1 << 30} {
				var e encoder
				e.lea(15-base, indexed(base, index, uint8(scale), offset))
				in, err := x86asm.Decode(e.code, 64)
				got, _ := in.Args[1].(x86asm.Mem)
				got.Disp = int64(int32(got.Disp))
				want := x86asm.Mem{Base: x86asm.RAX + x86asm.Reg(base), Scale: got.Scale, Disp: int64(offset)}
				if index != noRegister {
					want.Index, want.Scale = x86asm.RAX+x86asm.Reg(index), 1<<scale
				}
				if err != nil || in.Len != len(e.code) || in.Args[0] != x86asm.R15-x86asm.Reg(base) || got != want {
					t.Errorf("% x is %v, %v; want lea of %v", e.code, in, err, want)
				}
			}
		}
	}
}
