package profile

import (
	"io"

	pprof "github.com/google/pprof/profile"

	"github.com/retrovm/retrovm/internal/text"
)

// Write writes what has been counted so far as a compressed pprof profile, whose
// total is the number of steps since [Start].
func (p *Profiler) Write(w io.Writer) error {
	p.settle()
	unit := &pprof.ValueType{Type: "instructions", Unit: "count"}
	b := builder{
		// A mapping that has its names already keeps pprof from looking for an executable.
		profile: &pprof.Profile{
			SampleType: []*pprof.ValueType{unit}, PeriodType: unit, Period: 1,
			Mapping: []*pprof.Mapping{{ID: 1, File: "guest", HasFunctions: true, HasFilenames: true, HasLineNumbers: true}},
		},
		functions: map[function]*pprof.Function{},
		locations: map[line]*pprof.Location{},
		samples:   map[sampleKey]*pprof.Sample{},
	}
	for _, s := range p.sites {
		if s.count > 0 {
			b.sample(s).Value[0] += s.count
		}
	}
	return b.profile.Write(w)
}

// A builder makes each function, location and sample of a profile once. A location
// is a source line or, where there is none, a whole procedure.
type builder struct {
	profile   *pprof.Profile
	functions map[function]*pprof.Function
	locations map[line]*pprof.Location
	samples   map[sampleKey]*pprof.Sample
}

type line struct {
	function
	number int
}

type sampleKey struct {
	path     *path
	location *pprof.Location
}

func (b *builder) sample(s *site) *pprof.Sample {
	key := sampleKey{s.path, b.location(s)}
	if b.samples[key] == nil {
		sample := &pprof.Sample{Value: []int64{0}}
		for ; s != nil; s = s.path.caller {
			sample.Location = append(sample.Location, b.location(s))
		}
		b.samples[key] = sample
		b.profile.Sample = append(b.profile.Sample, sample)
	}
	return b.samples[key]
}

func (b *builder) location(s *site) *pprof.Location {
	key := line{function{s.place.Procedure, s.place.File}, s.place.Line}
	if b.locations[key] == nil {
		b.locations[key] = &pprof.Location{
			ID:      uint64(len(b.locations) + 1),
			Mapping: b.profile.Mapping[0],
			Line:    []pprof.Line{{Function: b.function(key.function), Line: int64(key.number)}},
		}
		b.profile.Location = append(b.profile.Location, b.locations[key])
	}
	return b.locations[key]
}

func (b *builder) function(key function) *pprof.Function {
	if b.functions[key] == nil {
		b.functions[key] = &pprof.Function{ID: uint64(len(b.functions) + 1), Name: text.Escape(key.name), Filename: text.Escape(key.file)}
		b.profile.Function = append(b.profile.Function, b.functions[key])
	}
	return b.functions[key]
}
