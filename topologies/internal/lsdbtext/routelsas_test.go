package lsdbtext

import (
	"fmt"
	"testing"
)

// ospfLayout writes LSAs as one system does. Each format takes the advertising router first, and then a metric.
type ospfLayout struct {
	summary, asbrSummary, external, nssa string
}

const (
	frrStart = "LS age: 5\nLS Type: %s\nLink State ID: %s\nAdvertising Router: %%s\nNetwork Mask: /%d\n"
	toASBR   = "7.7.7.7 (AS Boundary Router address)"
	iosRoute = "Metric Type: 1 (Comparable directly)\nMTID: 0\nMetric: %d\nForward Address: 0.0.0.0"
	jsonLSAs = `[{"linkStateId": %q, "advertisingRouter": "%%s", "networkMask": 8, %s}]`
	jsonE1   = `"metricType": "E1", "metric": %d, `
)

var ospfLayouts = map[string]ospfLayout{
	"FRR": {
		summary:     fmt.Sprintf(frrStart, "summary-LSA", "8.0.0.0 (summary Network Number)", 8) + "TOS: 0  Metric: %d",
		asbrSummary: fmt.Sprintf(frrStart, "summary-LSA", toASBR, 0) + "TOS: 0  Metric: %d",
		external: "AS External Link States\n" + fmt.Sprintf(frrStart, "AS-external-LSA", "9.0.0.0", 8) +
			"Metric Type: 1\nTOS: 0\nMetric: %d\nForward Address: 0.0.0.0",
		nssa: fmt.Sprintf(frrStart, "NSSA-LSA", "9.0.0.0", 8) +
			"Metric Type: 1\nTOS: 0\nMetric: %d\nNSSA: Forward Address: 0.0.0.0",
	},
	"IOS": {
		summary:     fmt.Sprintf(frrStart, "Summary Links(Network)", "8.0.0.0", 8) + "MTID: 0 Metric: %d",
		asbrSummary: fmt.Sprintf(frrStart, "Summary Links(AS Boundary Router)", toASBR, 0) + "MTID: 0 Metric: %d",
		external: "Type-5 AS External Link States\n" +
			fmt.Sprintf(frrStart, "AS External Link", "9.0.0.0", 8) + iosRoute,
		nssa: "Type-7 AS External Link States (Area 1)\n" +
			fmt.Sprintf(frrStart, "AS External Link", "9.0.0.0", 8) + iosRoute,
	},
	"Junos": {
		summary: "Summary *8.0.0.0 %s 0x80000001 5 0x22 0x1 28\nmask 255.0.0.0\n" +
			"Topology default (ID 0) -> Metric: %d",
		asbrSummary: "ASBRSum 7.7.7.7 %s 0x80000001 5 0x22 0x1 28\nmask 0.0.0.0\nTopology default (ID 0) -> Metric: %d",
		external: "Extern 9.0.0.0 %s 0x80000001 5 0x22 0x1 36\nmask 255.0.0.0\nTopology default (ID 0)\n" +
			"Type: 1, Metric: %d, Fwd addr: 0.0.0.0, Tag: 0.0.0.0",
		nssa: "NSSA 9.0.0.0 %s 0x80000001 5 0x28 0x1 36\nmask 255.0.0.0\nTopology default (ID 0)\n" +
			"Type: 1, Metric: %d, Fwd addr: 0.0.0.0, Tag: 0.0.0.0",
	},
	"JSON": {
		summary:     inArea1("summaryLinkStates", fmt.Sprintf(jsonLSAs, "8.0.0.0", `"tos0Metric": %d`)),
		asbrSummary: inArea1("asbrSummaryLinkStates", fmt.Sprintf(jsonLSAs, "7.7.7.7", `"tos0Metric": %d`)),
		external: `{"asExternalLinkStates": ` +
			fmt.Sprintf(jsonLSAs, "9.0.0.0", jsonE1+`"forwardAddress": "0.0.0.0"`) + "}",
		nssa: inArea1("nssaExternalLinkStates",
			fmt.Sprintf(jsonLSAs, "9.0.0.0", jsonE1+`"nssaForwardAddress": "0.0.0.0"`)),
	},
}

func inArea1(key, list string) string { return `{"` + key + `": {"areas": {"0.0.0.1": ` + list + "}}}" }

// areaOfTwo has a line of flags in the first router's LSA.
func areaOfTwo(area, flags string) string {
	return join("Router Link States (Area "+area+")",
		routerText("1.1.1.1", "5", "1", pointToPoint("2.2.2.2", 1), linkText("Stub", "1.1.1.1", "255.255.255.255", 0)),
		flags,
		routerText("2.2.2.2", "5", "1", pointToPoint("1.1.1.1", 2)))
}

func TestEachLayoutOfRoutesIntoAnArea(t *testing.T) {
	const link = "1.1.1.1>2.2.2.2 1/2"
	both := func(format string, first, second int) string {
		return join(fmt.Sprintf(format, "1.1.1.1", first), fmt.Sprintf(format, "2.2.2.2", second))
	}
	for system, layout := range ospfLayouts {
		check(t, system,
			routed(link+", 1.1.1.1 border, 2.2.2.2 border",
				"8.0.0.0/8 1.1.1.1=3 2.2.2.2=4, 9.0.0.0/8 1.1.1.1=25 2.2.2.2=27, all"),
			areaOfTwo("1", "Area Border Router"), both(layout.summary, 3, 4), both(layout.asbrSummary, 5, 7),
			fmt.Sprintf(layout.external, "7.7.7.7", 20))
		check(t, system+", NSSA", routed(link, "9.0.0.0/8 1.1.1.1=5 2.2.2.2=7, all"),
			areaOfTwo("1", "AS Boundary Router"), both(layout.nssa, 5, 7))
	}
}

func TestMissingRoutesAreNamed(t *testing.T) {
	const link, border = "1.1.1.1>2.2.2.2 1/2", "1.1.1.1>2.2.2.2 1/2, 1.1.1.1 border"
	lacks := func(links, types string) want { return routed(links, "none", "warning: does not show ("+types+")") }
	const summaries, asbrs = "Summary Link States (Area 0)", "ASBR-Summary Link States (Area 0)"
	check(t, "no flags", routed(link, "all"), areaOfTwo("0", ""))
	for _, flags := range []string{"Flags: 0x1 : ABR", "Area Border Router", "bits 0x1"} {
		check(t, flags, lacks(border, "summary, asbr-summary, external"), areaOfTwo("0", flags))
	}
	abr := areaOfTwo("0", "bits 0x1")
	asbr := areaOfTwo("0", "bits 0x2")
	check(t, "a boundary router", lacks(link, "external"), asbr)
	check(t, "in a stub area", lacks(border, "summary"), areaOfTwo("0.0.0.1 [Stub]", "bits 0x1"))
	check(t, "empty listings", routed(border, "all"), abr, summaries, asbrs)
	check(t, "IOS's empty listing", routed(link, "all"), asbr, "R1#sh ip ospf database external")
	check(t, "a table of names", lacks(border, "summary"), abr, asbrs, summaries, "Link ID ADV Router Age Seq#")
	check(t, "an LSA that is cut short", lacks(link, "external"), asbr,
		"AS External Link States", "LS age: 5", "LS Type: AS External Link", "Link State ID: 9.0.0.0")
	check(t, "a boundary router elsewhere", lacks(border, "asbr-summary"), abr, summaries,
		fmt.Sprintf(ospfLayouts["FRR"].external, "7.7.7.7", 20))
}
