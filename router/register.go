package router

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"microloop/internal/isis"
	"microloop/internal/routing"
	"microloop/internal/timing"
	"microloop/router/internal/modekit"
	"microloop/router/mode"
)

// Register adds a mode to this program. Call it at the start of main, and alike in microloop and microloop-node.
// It panics if the definition is not sound.
func Register(d mode.Definition) {
	if err := register(d); err != nil {
		panic(fmt.Sprintf("the mode %q cannot be registered: %v", d.Name, err))
	}
}

func register(d mode.Definition) error {
	defined, err := modekit.Foreign(d)
	if err != nil {
		return err
	}
	if strings.HasSuffix(d.Name, routing.ByPlanSuffix) {
		return fmt.Errorf("a name that ends in %s is a driver's", routing.ByPlanSuffix)
	}
	keys, err := newKeys(d.Parameters)
	err = cmp.Or(err,
		checkNames("its name", []string{d.Name}, '-', Modes()),
		checkNames("the parameter", keys, '_', slices.Concat(timing.Names, timing.OtherNames)),
		checkNames("the message", d.Messages, '_', routing.ControlTypes),
		checkNames("the counter", d.Counters, '_', nil))
	if err == nil {
		err = timing.Declare(keys...)
	}
	if err != nil {
		return err
	}
	modes = append(modes, defined)
	descriptions = describe()
	return nil
}

// newKeys names the parameters, but for those that an earlier mode of another module has declared alike.
func newKeys(parameters []mode.Parameter) (names []string, err error) {
	for _, p := range parameters {
		most := timing.Longest
		if p.Whole {
			most = timing.MostWhole
		}
		if p.Default < 0 || p.Default > most {
			return nil, fmt.Errorf("the default of %q is negative or too large", p.Name)
		}
		known, isKnown := descriptions.Parameter(p.Name)
		isAlike := known.Default == p.Default && known.Whole == p.Whole && (known.Derive == nil) == (p.Derive == nil)
		if !isKnown || !isAlike || timing.KeyNamed(p.Name).IsBuiltin() {
			names = append(names, p.Name)
		}
	}
	return names, nil
}

// checkNames keeps them to words that need no quoting in any file, table or rule.
func checkNames(what string, names []string, joiner rune, taken []string) error {
	isLetter := func(c rune) bool { return 'a' <= c && c <= 'z' }
	isOdd := func(c rune) bool { return !isLetter(c) && c != joiner && (c < '0' || c > '9') }
	for i, name := range names {
		if name == "" || len(name) > isis.MaxKind || !isLetter(rune(name[0])) || strings.ContainsFunc(name, isOdd) {
			return fmt.Errorf("%s %q must begin with a lower-case letter, and have at most %d of those, digits and %q",
				what, name, isis.MaxKind, joiner)
		}
		if slices.Contains(taken, name) || slices.Index(names, name) != i {
			return fmt.Errorf("%s %q is taken", what, name)
		}
	}
	return nil
}
