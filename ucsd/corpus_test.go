package ucsd_test

import (
	"testing"

	"github.com/retrovm/retrovm/internal/machinetest"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm/vmtest"
)

func TestCorpus(t *testing.T) { vmtest.RunDir(t, ucsd.Format, machinetest.CorpusDir(t, ucsd.Format)) }

func TestCorpusRoundTrip(t *testing.T) { machinetest.RoundTripCorpus(t, ucsd.Format, "system-boot") }

func TestCorpusRunMatchesStep(t *testing.T) { machinetest.CompareCorpus(t, ucsd.Format) }

func TestNoAllocations(t *testing.T) { machinetest.NoAllocations(t, ucsd.Format) }

func BenchmarkCorpus(b *testing.B) { machinetest.BenchmarkCorpus(b, ucsd.Format) }

func BenchmarkHello(b *testing.B) { machinetest.BenchmarkHello(b, ucsd.Format, "hello") }
