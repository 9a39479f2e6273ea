package main

import (
	"strings"
	"testing"
)

func TestPlanAsJSON(t *testing.T) {
	got := offlineOutput(t, "plan", "ofib-square", "--event", "link-down X Y", "--format", "json", "--wait", "2s")
	const want = `{"event":"link-downXY","wait_ms":2000,"steps":[` +
		`{"step":1,"from":"X","to":"Y","metric":3},{"step":2,"from":"X","to":"Y","metric":16777214},` +
		`{"step":3,"from":"Y","to":"X","metric":3},{"step":4,"from":"Y","to":"X","metric":16777214}],` +
		`"covers":"routers","notes":["Theplancoversonlytherouters,andnoprefixthatseveralofthemadvertise."]}`
	if strings.Join(strings.Fields(got), "") != want {
		t.Errorf("got %s", got)
	}
}

func TestPlanAsATableHasTheOverloadStep(t *testing.T) {
	got := offlineOutput(t, "plan", "ofib-square", "--event", "router-down X", "--protocol", "ospf")
	if drained := strings.LastIndex(got, "65535"); drained < 0 || strings.Index(got, "set overload") < drained {
		t.Errorf("got\n%s", got)
	}
}

func TestPlanForFRRHasNamesOnlyInComments(t *testing.T) {
	path := topologyFile(t, "\"a; reload\" b 1\n")
	got := offlineOutput(t, "plan", path, "--event", "metric 'a; reload' b 5 1", "--format", "frr-isis",
		"--interfaces", topologyFile(t, "a; reload: {b: swp7}"))
	const want = `! Plan for metric 'a; reload' b 5 1. Wait 31.636s after each step.
! The plan covers only the routers, and no prefix that several of them advertise.
! The wait suits only the lab's routers, with FRR's default timers; give your routers' with --preset or --wait.

! Step 1 of 1, on "a; reload"
configure terminal
interface swp7
isis metric 5
end
! Wait 31.636s

! Then the change is complete.
`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}
