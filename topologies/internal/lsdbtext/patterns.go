package lsdbtext

import (
	"regexp"
	"strings"
)

// The parts that several patterns have.
const (
	hex      = `[0-9A-Fa-f]`
	systemID = hex + `{4}\.` + hex + `{4}\.` + hex + `{4}`
	nodeID   = `(?P<system>\S+)\.(?P<pseudonode>` + hex + `{2})`
	prefix   = `(?P<prefix>(?:\d+\.\d+\.\d+\.\d+|` + hex + `*:` + hex + `*:[0-9A-Fa-f:.]*)/\d+)`
	metric   = `(?P<metric>\d+)`
	dotted   = `(\d+\.\d+\.\d+\.\d+)`
)

// anyOf matches one of several patterns, and is no group itself.
func anyOf(patterns ...string) string { return `(?:` + strings.Join(patterns, "|") + `)` }

// groups returns the text of a group, by its name. It is empty if the pattern has no such group.
type groups func(name string) string

// firstMatch returns the groups of the first pattern that matches a line, or nil.
func firstMatch(line string, patterns ...*regexp.Regexp) groups {
	for _, pattern := range patterns {
		if m := pattern.FindStringSubmatch(line); m != nil {
			return func(name string) string {
				if i := pattern.SubexpIndex(name); i >= 0 {
					return m[i]
				}
				return ""
			}
		}
	}
	return nil
}
