package ucsd

import (
	"bytes"
	"sync"

	"github.com/retrovm/retrovm/internal/text"
	"github.com/retrovm/retrovm/vm"
)

// A node of TREESEARCH's tree has a name and then these links.
const (
	greaterLink = nameSize
	smallerLink = nameSize + 2
)

func (m *Machine) searchTree(*vm.Inst) {
	name := m.memory.Bytes(m.popAddress(), nameSize)
	result, node := m.popAddress(), m.popAddress()
	for range memorySize / 2 {
		order, next := bytes.Compare(name, m.memory.Bytes(node, nameSize)), nilPointer
		if order > 0 {
			next = m.word(node + greaterLink)
		} else if order < 0 {
			next = m.word(node + smallerLink)
		}
		if next == nilPointer {
			m.setWord(result, node)
			m.push(order)
			return
		}
		node = next
	}
	nilPointerError.raisef("the links of the tree form a ring")
}

// A token is the compiler's symbol and operator for a word.
type token struct{ symbol, operator int }

const noOperator = 15

var reservedWords = sync.OnceValue(func() map[string]token {
	words := map[string]token{"AND": {39, 2}, "DIV": {39, 3}, "MOD": {39, 4}, "OR": {40, 7}, "IN": {41, 14}}
	for word, symbol := range map[string]int{
		"DO": 6, "TO": 7, "DOWNTO": 8, "END": 9, "UNTIL": 10, "OF": 11, "THEN": 12, "ELSE": 13,
		"BEGIN": 19, "IF": 20, "CASE": 21, "REPEAT": 22, "WHILE": 23, "FOR": 24, "WITH": 25, "GOTO": 26,
		"LABEL": 27, "CONST": 28, "TYPE": 29, "VAR": 30, "PROCEDUR": 31, "FUNCTION": 32, "PROGRAM": 33,
		"SEGMENT": 33, "FORWARD": 34, "NOT": 38, "SET": 42, "PACKED": 43, "ARRAY": 44, "RECORD": 45,
		"FILE": 46, "USES": 49, "UNIT": 50, "INTERFAC": 51, "IMPLEMEN": 52, "EXTERNAL": 53, "SEPARATE": 54,
	} {
		words[word] = token{symbol, noOperator}
	}
	return words
})

// The compiler's variables that IDSEARCH works on, as offsets from the first.
const (
	scannerCursor   = 0
	scannerSymbol   = 2
	scannerOperator = 4
	scannerName     = 6
)

func (m *Machine) searchIdentifier(*vm.Inst) { m.scanIdentifier(false) }

// scanIdentifier is IDSEARCH. Only Apple's 1.3 compiler reserves OTHERWISE.
func (m *Machine) scanIdentifier(reserveOtherwise bool) {
	const otherwiseSymbol = 55
	source, scanner := m.popAddress(), m.popAddress()
	cursor := m.word(scanner + scannerCursor)
	name, length := [nameSize]byte{' ', ' ', ' ', ' ', ' ', ' ', ' ', ' '}, 0
	for end := cursor + memorySize; cursor < end; cursor++ {
		c := text.Upper(m.memory.Byte(source + cursor))
		if c != '_' && !isDigit(c) && (c < 'A' || c > 'Z') {
			break
		}
		if c != '_' && length < nameSize {
			name[length] = c
			length++
		}
	}
	word, reserved := reservedWords()[string(name[:length])]
	switch {
	case reserveOtherwise && string(name[:]) == "OTHERWIS":
		word = token{otherwiseSymbol, noOperator}
	case !reserved:
		word.operator = noOperator
		m.memory.Write(scanner+scannerName, name[:])
	}
	m.setWord(scanner+scannerCursor, cursor-1)
	m.setWord(scanner+scannerSymbol, word.symbol)
	m.setWord(scanner+scannerOperator, word.operator)
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }
