package pl0_test

import (
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func TestCorpus(t *testing.T) { vmtest.RunDir(t, pl0.Format, machinetest.CorpusDir(t, pl0.Format)) }

func TestCorpusRoundTrip(t *testing.T) { machinetest.RoundTripCorpus(t, pl0.Format) }
