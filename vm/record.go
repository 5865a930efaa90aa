package vm

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/retrovm/retrovm/internal/text"
)

// A Record is an ordered list of named facts about an image or a machine. It
// prints as aligned text, with control characters escaped, and marshals as a
// JSON object.
type Record []Field

// A Field is one fact of a [Record]. Its name is lower case, with underscores
// between words.
type Field struct {
	name  string
	value fieldValue
}

// A fieldValue is a JSON value that also prints for people.
type fieldValue interface{ fmt.Stringer }

type (
	textValue   string
	numberValue int64
	flagValue   bool
	listValue   []string
	rowsValue   []Record
)

func (v textValue) String() string   { return text.Escape(string(v)) }
func (v numberValue) String() string { return strconv.FormatInt(int64(v), 10) }
func (v listValue) String() string   { return text.Escape(strings.Join(v, ", ")) }
func (v rowsValue) String() string   { return strconv.Itoa(len(v)) }

func (v flagValue) String() string {
	if v {
		return "yes"
	}
	return "no"
}

// TextField returns a field that holds a string.
func TextField(name, value string) Field { return Field{name, textValue(value)} }

// NumberField returns a field that holds an integer.
func NumberField[N ~int | ~int64](name string, value N) Field { return Field{name, numberValue(value)} }

// FlagField returns a field that holds yes or no.
func FlagField(name string, value bool) Field { return Field{name, flagValue(value)} }

// ListField returns a field that holds several strings.
func ListField(name string, values []string) Field {
	return Field{name, append(listValue{}, values...)}
}

// RowsField returns a field that holds a table: records that all have the same fields.
func RowsField(name string, rows []Record) Field { return Field{name, append(rowsValue{}, rows...)} }

func (f Field) title() string { return strings.ReplaceAll(f.name, "_", " ") }

// String returns a line for each field, and under a field that holds rows, their table.
func (r Record) String() string {
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	for _, f := range r {
		rows, _ := f.value.(rowsValue)
		fmt.Fprintf(w, "%s:\t%v\n", f.title(), f.value)
		if len(rows) == 0 {
			continue
		}
		w.Flush()
		for _, column := range rows[0] {
			fmt.Fprintf(w, "\t%s", column.title())
		}
		for _, row := range rows {
			fmt.Fprintln(w)
			for _, cell := range row {
				fmt.Fprintf(w, "\t%v", cell.value)
			}
		}
		fmt.Fprintln(w)
		w.Flush()
	}
	w.Flush()
	var trimmed strings.Builder
	for line := range strings.Lines(out.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return trimmed.String()
}

// MarshalJSON implements [json.Marshaler].
func (r Record) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, f := range r {
		value, err := json.Marshal(f.value)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			out = append(out, ',')
		}
		out = fmt.Appendf(out, "%q:%s", f.name, value)
	}
	return append(out, '}'), nil
}
