package pl0

import (
	"slices"

	"github.com/retrovm/retrovm/vm"
	"github.com/retrovm/retrovm/vm/ir"
)

// maxObjects bounds the semaphores that exist at once, and likewise the shared blocks.
const maxObjects = 1024

// An object is a semaphore or a shared block. It exists as long as it has users.
type object[T any] struct {
	id    word
	name  string
	users []*process
	state T
}

func (o *object[T]) usedBy(p *process) bool { return slices.Contains(o.users, p) }

// A registry gives names and ids to the objects of one kind.
//
// What translated code needs to know about an object is in a record of 32-bit
// fields, found by its id. The record of an id that is not in use is all zero.
type registry[T any] struct {
	objects []*object[T] // oldest first
	byID    []*object[T]
	lastID  word

	records *vm.Memory
	fields  int // in each record

	// released, if set, is told each time that an object loses a user.
	released func(*object[T])
}

const (
	fieldSize = 4
	// initialIDs is enough that the records of most programs never move.
	initialIDs = 64
)

func (r *registry[T]) init(cpu *vm.CPU, fields int) {
	r.fields, r.byID = fields, make([]*object[T], initialIDs)
	r.records = cpu.NewMemory(vm.MemoryConfig{Cell: fieldSize, Size: initialIDs * fields})
}

func (r *registry[T]) get(o *object[T], field int) int {
	return int(int32(r.records.Load(int(o.id)*r.fields+field, fieldSize)))
}

func (r *registry[T]) set(o *object[T], field, v int) {
	r.records.Store(int(o.id)*r.fields+field, fieldSize, uint64(v))
}

// lowerGet and lowerSet are get and set for Lower functions. An id that has no
// record lies outside the memory, and so goes to the handler.
func (r *registry[T]) lowerGet(b *ir.Builder, id ir.Value, field int) ir.Value {
	return b.Signed(b.Load(r.records, r.lowerField(b, id, field), fieldSize), 8*fieldSize)
}

func (r *registry[T]) lowerSet(b *ir.Builder, id ir.Value, field int, v ir.Value) {
	b.Store(r.records, r.lowerField(b, id, field), fieldSize, v)
}

func (r *registry[T]) lowerField(b *ir.Builder, id ir.Value, field int) ir.Value {
	return b.Offset(b.Mul(id, b.Const(r.fields)), field)
}

// find returns the object with the given id, or nil.
func (r *registry[T]) find(id word) *object[T] {
	if uint(id) >= uint(len(r.byID)) {
		return nil
	}
	return r.byID[id]
}

func (r *registry[T]) named(name []byte) *object[T] {
	for _, o := range r.objects {
		if o.name == string(name) {
			return o
		}
	}
	return nil
}

// create returns a new object that p uses, or nil if the name is taken or there
// are too many.
func (r *registry[T]) create(name []byte, p *process) *object[T] {
	if len(r.objects) == maxObjects || r.named(name) != nil {
		return nil
	}
	r.lastID = nextID(r.lastID, func(id word) bool { return r.find(id) != nil })
	if n := len(r.byID); int(r.lastID) == n {
		r.byID = append(r.byID, make([]*object[T], n)...)
		r.records.Grow(2 * n * r.fields)
	}
	o := &object[T]{id: r.lastID, name: string(name), users: []*process{p}}
	r.objects, r.byID[o.id] = append(r.objects, o), o
	return o
}

// open makes p a user of the named object, and returns its id or failed.
func (r *registry[T]) open(name []byte, p *process) word {
	o := r.named(name)
	if o == nil {
		return failed
	}
	if !o.usedBy(p) {
		o.users = append(o.users, p)
	}
	return o.id
}

// inherit makes child a user of all that parent uses.
func (r *registry[T]) inherit(parent, child *process) {
	for _, o := range r.objects {
		if o.usedBy(parent) {
			o.users = append(o.users, child)
		}
	}
}

// release ends p's use of o, if it is a user.
func (r *registry[T]) release(o *object[T], p *process) {
	i := slices.Index(o.users, p)
	if i < 0 {
		return
	}
	o.users = slices.Delete(o.users, i, i+1)
	if r.released != nil {
		r.released(o)
	}
	if len(o.users) == 0 {
		r.objects = slices.DeleteFunc(r.objects, func(other *object[T]) bool { return other == o })
		r.byID[o.id] = nil
		r.records.Fill(int(o.id)*r.fields, r.fields*fieldSize, 0)
	}
}

func (r *registry[T]) releaseAll(p *process) {
	for i := len(r.objects) - 1; i >= 0; i-- {
		r.release(r.objects[i], p)
	}
}
