package main

import (
	"github.com/retrovm/retrovm/cornerstone"
	"github.com/retrovm/retrovm/k1bus"
	"github.com/retrovm/retrovm/lucidata"
	"github.com/retrovm/retrovm/pl0"
	"github.com/retrovm/retrovm/ucsd"
	"github.com/retrovm/retrovm/vm"
)

// formats lists the machines. Detection tries them in this order.
var formats = []*vm.Format{
	pl0.Format,
	ucsd.Format,
	cornerstone.Format,
	lucidata.Format,
	k1bus.Format,
}
