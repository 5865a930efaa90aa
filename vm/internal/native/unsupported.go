//go:build !linux || !amd64 || purego

package native

import (
	"errors"

	"github.com/retrovm/retrovm/vm/internal/form"
)

// New returns the reason why this build has no native engine.
func New(*form.State) (form.Engine, error) { return nil, Check() }

// Check returns the reason why this build has no native engine.
func Check() error { return errors.New("it needs linux/amd64, and a build without the purego tag") }
