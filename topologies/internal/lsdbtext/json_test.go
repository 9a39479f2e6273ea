package lsdbtext

import (
	"fmt"
	"strings"
	"testing"
)

func levelJSON(lsps ...string) string {
	return `{"areas": [{"area": {"name": "null"}, "levels": [{"id": 2, "lsps": [` + strings.Join(lsps, ",") + `]}]}]}`
}

func lspJSON(router string, fields ...string) string {
	return fmt.Sprintf(`{"lsp": {"id": "%s.00-00"}, %s}`, router, strings.Join(fields, ","))
}

func reach(router string, metric int) string {
	standard := fmt.Sprintf(`{"mtId": "Extended", "id": "%s.00", "metric": %d}`, router, metric)
	return `"extReach": [` + standard + `, {"mtId": "MT"}]`
}

func TestLSPsAsJSON(t *testing.T) {
	a := lspJSON("a", reach("b", 1))
	b := func(fields ...string) string { return lspJSON("b", append(fields, reach("a", 2))...) }
	check(t, "plain", pair, levelJSON(a, b()))
	check(t, "beside text", pair, lspA, levelJSON(b()))
	check(t, "a hostname", links("a>x 1/2"), levelJSON(a, b(`"hostname": "x"`)))
	check(t, "overload", links("a>b 1/2, b overloaded"), levelJSON(a, b(`"attPOl": "0/0/1"`)))
	check(t, "risks", links("a>b 1/2", "shared-risk groups"), levelJSON(a, b(`"srlg": []`)))
	check(t, "narrow", links("a>b 1/2, at most 63"),
		levelJSON(a, lspJSON("b", `"oldReachStyle": [{"isReach": "a.00", "metric": 2}]`)))
	const subnet = `"extIpReach": [{"ipReach": "10.0.0.0/30", "ipReachMetric": 2}]`
	check(t, "subnets", links("a>b 1/2 10.0.0.0/30 10.0.0.0/30"),
		lspA, "Metric: 1 IP 10.0.0.0/30", levelJSON(b(subnet)))
	for _, detail := range []string{`"hostname": "c"`, `"areaAddr": "49"`, subnet} {
		check(t, "detailed by "+detail, pair, levelJSON(a, b(), lspJSON("c", detail)))
	}
	check(t, "not detailed", refusal("lacks: c.00-00;"), levelJSON(a, b(), lspJSON("c", `"holdtime": 9`)))
	check(t, "a purge at an equal number", refusal("hold no link"),
		lspA, lspB, levelJSON(b(`"seqNumber": "0x05"`, `"holdtime": "(9)"`)))
	check(t, "a named instance", refusal("--area: level-2, x/level-2"),
		lspA, strings.Replace(levelJSON(a), "null", "x", 1))
}

func TestDamagedJSONIsRefused(t *testing.T) {
	const unreadable = "f:1: the JSON that starts here cannot be read"
	check(t, "cut short", refusal(unreadable+": unexpected EOF"), `{"areas": [`)
	check(t, "another shape for OSPF", refusal(unreadable), `{"routerLinkStates": 1}`)
	check(t, "another shape for IS-IS", refusal(unreadable), `{"areas": [1]}`)
	check(t, "an old release", refusal("writes only the last LSP"), `{"areas": [{"levels": [{"lsp": {}}]}]}`)
	check(t, "a neighbour", refusal(`the neighbour ".00" of a.00-00 is not`), levelJSON(lspJSON("a", reach("", 1))))
	check(t, "an ID", refusal("counts 2 LSPs, but 1 stand"), levelJSON(lspJSON("a", reach("b", 1)), "{}"))
	check(t, "a count", refusal("counts 7 LSPs, but 1 stand"),
		strings.Replace(levelJSON(lspJSON("a", reach("b", 1))), `"id": 2`, `"id": 2, "count": 7`, 1))
	check(t, "lines are counted past it", refusal("f:4: the first line"), "{", `"areas": {}`, "}", "a.00-00 0x5")
}

func TestNoMoreObjectsThanTheLimit(t *testing.T) {
	document := func(commas int) string {
		return `{"x": "` + strings.Repeat("{", mostObjects-2) + strings.Repeat(",", commas) + `"}`
	}
	check(t, "at it", pair, lspA, lspB, document(4))
	check(t, "above it", refusal("it is too large"), lspA, lspB, document(8))
}
