// Package setup holds the checks that every machine makes of what its host gives
// it, so that all refuse the same mistake in the same words.
package setup

import (
	"fmt"
	"slices"
	"strings"
)

// CheckDialect returns an error unless dialect is one of the machine's.
func CheckDialect[D ~string](machine string, dialect D, known []string) error {
	switch {
	case len(known) == 0:
		return fmt.Errorf("%s has no dialects", machine)
	case !slices.Contains(known, string(dialect)):
		return fmt.Errorf("%s has no dialect %q: want one of %s", machine, string(dialect), strings.Join(known, ", "))
	}
	return nil
}

// NotParsed returns the error for a program that is nil, or that the host has
// put together itself.
func NotParsed(machine string) error {
	return fmt.Errorf("a %s program must come from Parse", machine)
}
