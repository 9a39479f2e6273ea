// Package suggest finds the valid name nearest to a mistyped one.
package suggest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// longestCompared keeps a pasted blob from making the comparison slow.
const longestCompared = 200

// Hint returns `; did you mean "x"?` for the end of an error message, or nothing if no name is valid.
func Hint(typed string, valid []string) string {
	if len(valid) == 0 {
		return ""
	}
	typed = strings.ToLower(typed[:min(len(typed), longestCompared)])
	nearest := ""
	least := math.MaxInt
	for _, name := range valid {
		distance := levenshtein.ComputeDistance(typed, strings.ToLower(name))
		// The first word of a name is nearer than any misspelling.
		if strings.HasPrefix(name, typed+"-") {
			distance = 0
		}
		if distance < least {
			nearest = name
			least = distance
		}
	}
	return fmt.Sprintf("; did you mean %q?", nearest)
}

// OneOf refuses a value that is not among the valid ones.
func OneOf(what, value string, valid ...string) error {
	if slices.Contains(valid, value) {
		return nil
	}
	return fmt.Errorf("%s is one of %s, not %q%s", what, strings.Join(valid, ", "), value, Hint(value, valid))
}
