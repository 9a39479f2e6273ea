package timing

import (
	"fmt"
	"slices"
	"time"
)

// Parameter is a key that a mode declares.
type Parameter struct {
	Name    string
	Default time.Duration
	// Derive, unless nil, gives the value where that is 0.
	Derive func(Bounds) time.Duration
	// Whole says that the values are numbers, each kept as so many nanoseconds.
	Whole bool
}

// Bounds is what an operator can work out from a network and its timing.
type Bounds struct {
	// Convergence is the longest that plain convergence takes after the trial's events, by the routers' max_fib.
	// Intact is the same for news that need not go round a dead link, and Modelled the same whatever max_fib says.
	Convergence, Intact, Modelled time.Duration
	// Flooding is the longest that news takes to cross the intact network.
	Flooding time.Duration
}

// The greatest values of a parameter.
const (
	Longest   = 10 * time.Minute
	MostWhole = time.Duration(1_000_000)
)

// OtherNames stand beside Names in an experiment's timing and draws, and are no times.
var OtherNames = []string{
	"prefixes", "preset", "backoff", "backoff_runs", "fib_order", "routers", "order",
	// It stands beside them in the name of a variant.
	"protect",
}

// KeyNamed returns a key, or -1.
func KeyNamed(name string) Key { return Key(slices.Index(Names, name)) }

// IsBuiltin reports whether every build has the key.
func (k Key) IsBuiltin() bool { return 0 <= k && k < builtinKeys }

// Declare makes keys of some new names, or of none. It must not be called while trials run.
func Declare(names ...string) error {
	if len(Names)+len(names) > int(keyCount) {
		return fmt.Errorf("a program's modes may have %d parameters in all", keyCount-builtinKeys)
	}
	Names = slices.Clip(append(Names, names...))
	return nil
}
