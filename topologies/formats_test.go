package topologies_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"microloop/topologies"
)

// parse returns a file's links, or its error, and its notices.
func parse(file string, opts topologies.Options) (links, notices string) {
	opts.Notice = func(text string) { notices += text + "\n" }
	links = describe(topologies.Parse("f", []byte(file), opts))
	return links, notices
}

func describe(top *topologies.Topology, err error) string {
	if err != nil {
		return err.Error()
	}
	var texts []string
	for _, l := range top.Links {
		texts = append(texts, fmt.Sprint(endsAndMetrics(top, l), " ", l.Delay))
	}
	return strings.Join(texts, ", ")
}

// sameNetwork is one network in every format, as people save them.
var sameNetwork = map[string]string{
	"YAML": "links:\n  - {from: Zürich, to: NO, metric: 1, delay: 1.5ms}\n  - from: NO\n    to: 010\n    metric: 2\n" +
		"    reverse_metric: 3\n    delay: 2 ms\n",
	"JSON": `{"links": [{"from": "Z\u00fcrich", "to": "NO", "metric": 1, "delay": "1500us"},
		{"from": "NO", "to": "010", "metric": 2, "reverse_metric": 3, "delay": "2ms"}]}`,
	"edge list":         "# a comment\nZürich NO 1 1.5ms # another\n\nNO\t010  2 2ms\n010 NO 3 2ms",
	"edge list, titled": "Our network: 2024\nfrom to metric delay\nZürich NO 1 1.5\nNO 010 2 2\n010 NO 3 2\n",
	"CSV":               "Zürich,NO,1,1.5ms\nNO, 010, 2, 2ms\n\"010\",NO,3,2ms\n",
	"TSV":               "source\ttarget\tcost\treverse cost\tlatency_us\nZürich\tNO\t1\t\t1500\nNO\t010\t2\t3\t2000\n",
	"spreadsheet": "Backbone links;;;;\r\n;;;;\r\nDelay (ms);TO;From;Metric;Owner\r\n" +
		"1,5;NO;Z\xfcrich;1;us\r\n;;;;\r\n" +
		"2;010;NO;2,0;\r\n2;NO;010;3;\r\n",
	"Excel's hint": "sep=;\nfrom;to;metric;delay\nZürich;NO;1;1,5 ms\nNO;010;2;2 ms\n010;NO;3;2 ms\n",
	"GML": `Creator "x" graph [ directed 1 # a comment
		node [ id 0 label "Z&#252;rich" note "a [ and a #" ] node [ id 1 label "NO" ] node [ id 2 label "010" ]
		edge [ source 0 target 1 weight 1 delay 1.5 ] edge [ source 1 target 2 weight 2 delay 2 ]
		edge [ source 2 target 1 weight 3 ] ]`,
	"GraphML": `<?xml version="1.0" encoding="UTF-16"?><graphml><key id="a" for="node" attr.name="label"/>
		<key id="w" for="edge" attr.name="weight"><default>1</default></key>
		<key id="d" for="edge" attr.name="delay_ms"/>
		<graph edgedefault="directed"><node id="n"><data key="a">Zürich</data></node><node id="NO"/><node id="010"/>
		<edge source="n" target="NO"><data key="d">1.5</data></edge>
		<edge source="NO" target="010"><data key="w">2</data><data key="d">2</data></edge>
		<edge source="010" target="NO"><data key="w">3</data></edge></graph></graphml>`,
	"REPETITA": "NODES 3\nlabel x y\nZürich 0 0\nNO 0 0\n010 0 0\n\nEDGES 5\nlabel src dest weight bw delay\n" +
		"a 0 1 1 9 1500\nb 1 0 1 9 1500\nc 1 2 2 9 2000\nd 2 1 3 9 2000\ne 2 2 1 9 1\n",
	"node-link": `{"directed": true, "nodes": [{"id": 0, "name": "Zürich"}, {"id": "NO"}, {"id": "010"}], "links": [
		{"source": 0, "target": "NO", "weight": 1, "dist": 300},
		{"source": "NO", "target": "010", "weight": 2, "dist": 400},
		{"source": "010", "target": "NO", "weight": 3}]}`,
}

func TestEveryFormatGivesTheSameNetwork(t *testing.T) {
	for format, file := range sameNetwork {
		if got, _ := parse(file, topologies.Options{}); got != "Zürich>NO 1/1 1.5ms, NO>010 2/3 2ms" {
			t.Errorf("%s: got %s", format, got)
		}
	}
}

func TestWhatIsAssumedIsSaid(t *testing.T) {
	const placed = "routers: {A: {lat: 0, lon: 1}, B: {lat: 0, lon: 10}}\n" +
		"links: [{from: A, to: B}, {from: B, to: C}, {from: C, to: A}]"
	for _, c := range []struct {
		file          string
		opts          topologies.Options
		links, notice string
	}{
		{file: "A B\nC D", links: "A>B 1/1 1ms, C>D 1/1 1ms", notice: "there are no metrics"},
		{file: "A B 010\nB C 1e2", links: "A>B 10/10 1ms, B>C 100/100 1ms", notice: "no delays"},
		{file: "A B 0.5\nB C 1.2", links: "A>B 5/5 1ms, B>C 12/12 1ms", notice: "multiplied by 10"},
		{
			file:   "A B 0.5\nB C 2.9",
			opts:   topologies.Options{Fractions: "floor"},
			links:  "A>B 1/1 1ms, B>C 2/2 1ms",
			notice: "raised to 1",
		},
		{
			file:   "A B 1\nA B 2\nB A 3\nB A 4",
			opts:   topologies.Options{Delays: "3ms"},
			links:  "A>B 1/3 3ms, A>B 2/4 3ms",
			notice: "paired in the order of the file",
		},
		{file: "A B 1\nA B 2", links: "A>B 1/1 1ms, A>B 2/2 1ms", notice: "parallel links: 1"},
		{file: "A B 1 2\nB A 1 4", links: "A>B 1/1 3ms", notice: "get the mean"},
		{file: "A B 1 2", links: "A>B 1/1 2ms", notice: "state no unit; read as ms"},
		{file: "A B 1 2", opts: topologies.Options{DelayUnit: "us"}, links: "A>B 1/1 2µs", notice: ""},
		{file: "A A 1\nA a 1", links: "A>a 1/1 1ms", notice: `to itself: "A" on line 1`},
		{file: "Rome,+Italy1 Oslo,+Norway2 3", links: "Rome,+Italy1>Oslo,+Norway2 3/3 1ms", notice: "no delays"},
		{file: "New York,San Jose 2,3", links: "New York>San Jose 2 3/3 1ms", notice: "no delays"},
		{
			file:   placed,
			opts:   topologies.Options{Metrics: "distance"},
			links:  "A>B 1001/1001 5.004ms, B>C 1001/1001 5.004ms, C>A 1001/1001 5.004ms",
			notice: "median metric: 2 of 3",
		},
		{
			file:   "from,to,bw\nA,B,10G\nB,C,2500 Mbps",
			opts:   topologies.Options{Metrics: "capacity"},
			links:  "A>B 1/1 1ms, B>C 4/4 1ms",
			notice: "no delays",
		},
		{
			file: `graph [ node [ id 7 label "X" ] node [ id 8 label "X" ] node [ id 9 label "X_7" ] ` +
				`edge [ source 7 target 8 ] ]`,
			links:  "X_7_7>X_8 1/1 1ms",
			notice: "renamed with their id",
		},
	} {
		links, notices := parse(c.file, c.opts)
		hasNeedlessNotice := c.notice == "" && notices != ""
		if links != c.links || !strings.Contains(notices, c.notice) || hasNeedlessNotice {
			t.Errorf("%q gave %s with %q, want %s with %q", c.file, links, notices, c.links, c.notice)
		}
	}
}

var refused = []struct{ file, want string }{
	{file: "", want: "f: there is no link"},
	{file: "links:\n- {from: A, to: B, metrc: 1}", want: `f:2: unknown key "metrc" in a link`},
	{file: "name: x\nlnks: []", want: `did you mean "links"?`},
	{file: "links:\n- {from: A, to: B, metric: 0}", want: "f:2: the metric is 0, but must be above 0"},
	{file: "links:\n- {from: A, to: B, delay: 2}", want: "f:2: the delay 2 has no unit"},
	{file: "links:\n- {from: A, to: A}", want: `f:2: the link joins "A" to itself`},
	{file: "links:\n- {from: \"A\\nB\", to: C}", want: "f:2: the name \"A\\nB\" holds a line break"},
	{file: "routers: {A: {lat: 91, lon: 0}}", want: "f:1: the latitude"},
	{
		file: "routers: [Oslo, Rome]\nlinks:\n- {from: Oslo, to: Roma}",
		want: `f:3: the router "Roma" is not under routers (add it there if it is right); did you mean "Rome"?`,
	},
	{file: "routers: {Rome: {}}\nlinks:\n- {from: Roma, to: Oslo}", want: `did you mean "Rome"?`},
	{
		file: "routers: {A: , B: }\nlinks:\n- {from: A, to: B}\n- {from: B, to: Aa}",
		want: `f:4: the router "Aa" is not under routers`,
	},
	{file: "A B 1\nB C -2", want: "f:2: the metric is -2"},
	{file: "A B x\nB C 2", want: `f:1: the metric "x" is not a number`},
	{file: "A B 1\nB C", want: `f:2: the link from "B" to "C" has no metric`},
	{file: "A B\nB A 1", want: `f:1: the link from "A" to "B" has no metric`},
	{file: "A B 1\nB", want: "f:2: a link needs two routers"},
	{file: "A B 16777215", want: "f:1: the metric 16777215 is above the maximum"},
	{file: "A B 0.00000001\nB C 1", want: "f:2: making all metrics whole"},
	{file: "A B 1 2ms\nB C 1 3", want: "f:2: the delay has no unit"},
	{file: "A B 1 2ms 5", want: "f:1: the line has 5 fields"},
	{file: "from,to,metrik\nA,B,1", want: `f:1: unknown column "metrik"; did you mean "metric"?`},
	{file: "form,to,metric\nA,B,1", want: "f:1: a header needs the columns from and to"},
	{
		file: "from,to,cost,weight\nA,B,1,2",
		want: `f:2: "weight" is the second to give the metric, and differs from the first; ` +
			`choose one with --metric-column`,
	},
	{file: "from,to,metric\nA,B,\"1,200\"", want: `f:2: "1,200" may hold a fraction or thousands`},
	{file: "from;to;metric\nA;B;1.200", want: `f:2: "1.200" may hold a fraction or thousands`},
	{file: "graph [\nnode [ id 1 ", want: "f:2: the [ on this line is never closed"},
	{file: "graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", want: `f:2: the edge's target "2" is no node's id`},
	{file: "graph [ node [ id 1 ]\nnode [ id 1 ] ]", want: "f:2: the node id \"1\" is already on line 1"},
	{file: "<graphml>\n<graph></graphml>", want: "f:2: this is not valid XML"},
	{file: "NODES 2\nlabel x y\nA 0 0\nEDGES 0\n", want: `f:1: this line says "NODES 2", but 1 rows follow`},
	{file: "graph [" + strings.Repeat(" a [", 100), want: "nest deeper than the limit"},
	{file: "<graphml>" + strings.Repeat("<a>", 100), want: "nest deeper than the limit"},
}

func TestRefusalsNamePlaceAndCause(t *testing.T) {
	for _, r := range refused {
		if got, _ := parse(r.file, topologies.Options{}); !strings.Contains(got, r.want) {
			t.Errorf("%.60q: got %s, want %s", r.file, got, r.want)
		}
	}
}

func TestAwkwardNamesSurviveWriting(t *testing.T) {
	top := &topologies.Topology{Name: "- a: b", Routers: []topologies.Router{
		{Name: "hub", Position: &topologies.Position{Lat: 1e-7, Lon: -122.3}, Prefixes: 400},
	}}
	names := []string{
		"NO", "null", "~", "010", "<<", " a ", `"'\`, "a: #b", "*x", "=1+1", "東京", "a\u00a0b", "😀", "[{", "...",
	}
	for i, name := range names {
		top.Routers = append(top.Routers, topologies.Router{Name: name})
		l := topologies.Link{To: i + 1, Metric: 1, ReverseMetric: 2, Delay: 1234567, Name: name, SRLG: []string{name}}
		top.Links = append(top.Links, l)
	}
	checkRoundTrip(t, top)
}

// FuzzParse reaches every reader, as the content chooses among them.
func FuzzParse(f *testing.F) {
	for _, file := range sameNetwork {
		f.Add([]byte(file))
	}
	for _, r := range refused {
		f.Add([]byte(r.file))
	}
	for _, list := range readings {
		for _, r := range list {
			f.Add([]byte(r.file))
		}
	}
	for _, r := range databases {
		f.Add([]byte(r.file))
	}
	f.Add([]byte(lab))
	networks, _ := filepath.Glob("testdata/networks/*.txt")
	for _, path := range networks {
		data, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		top, err := topologies.Parse("f", data, topologies.Options{})
		if err == nil {
			checkRoundTrip(t, top)
		} else if !strings.HasPrefix(err.Error(), "f:") {
			t.Errorf("the error names no place: %v", err)
		}
	})
}
