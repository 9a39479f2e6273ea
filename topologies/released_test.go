package topologies_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"microloop/topologies"
)

// ambiguity is a file with two readings. It has the first one and a warning, and the other once that is followed.
type ambiguity struct {
	file, want, warning string
	// opts and edit, which replaces one text by another, do what the warning says.
	opts  topologies.Options
	edit  [2]string
	other string
}

// check compares the other reading as reading.check does, so that it may be an error.
func (a ambiguity) check(t *testing.T) {
	t.Helper()
	top, err := parseText(a.file, topologies.Options{})
	if got := summary(top, err); got != a.want {
		t.Errorf("%s\n got %s\nwant %s", a.file, got, a.want)
		return
	}
	isWarning := func(warning string) bool { return strings.Contains(warning, a.warning) }
	if !slices.ContainsFunc(top.Warnings, isWarning) {
		t.Errorf("%s\n got the warnings %q\nwant %q", a.file, top.Warnings, a.warning)
	}
	checkRoundTrip(t, top)
	chosen := strings.Replace(a.file, a.edit[0], a.edit[1], 1)
	reading{file: chosen, opts: a.opts, want: a.other}.check(t, parseText)
	if top, err := parseText(chosen, a.opts); err == nil && slices.ContainsFunc(top.Warnings, isWarning) {
		t.Errorf("%s\nstill has the warning %q", chosen, a.warning)
	}
}

func metricColumn(name string) topologies.Options { return topologies.Options{MetricColumn: name} }

var releasedFiles = map[string]ambiguity{
	"between.gml": {
		want: "A>B 1/1, B>A 1/1, B>C 1/1, C>B 1/1, C>A 1/1",
		warning: "4 of 5 edges have an opposite and are taken as parallel links, " +
			"though each may be one direction; --directed yes pairs them",
		opts:  directed,
		other: "A>B 1/1, B>C 1/1, C>A 1/1",
	},
	"counts.txt": {
		want:    "1>2 1/1, 2>3 1/1, 3>1 1/1",
		warning: "line 1 is read as a link, though it may be the numbers of routers and links; if so, put # before it",
		edit:    [2]string{"3 3", "#3 3"},
		other:   "1>2 1/1, 2>3 1/1, 3>1 1/1",
	},
	"named.csv": {
		want: "A>B 1/2 ab, B>C 1/1 bc, C>A 5/5 ca",
		warning: "opposite lines are paired as the two directions of a link, though their names or interfaces " +
			"differ, the first on line 2; --directed no keeps them as parallel links",
		opts:  undirected,
		other: "A>B 1/1 ab, B>A 2/2 ba, B>C 1/1 bc, C>B 1/1 cb, C>A 5/5 ca, A>C 5/5 ac",
	},
	"pct.txt": {
		want:    "%a>b 1/1, b>c 1/1, c>%a 1/1, !x>b 2/2",
		warning: "these lines are read as links, though they may be comments: 4; put # before one to leave it out",
		edit:    [2]string{"!x", "#!x"},
		other:   "%a>b 1/1, b>c 1/1, c>%a 1/1",
	},
	"te.csv": {
		want:    "A>B 1/1, B>C 1/1, C>A 1/1",
		warning: `"te_metric" is ignored, though it may be the IGP's metric; --metric-column "te_metric" reads it`,
		opts:    metricColumn("te_metric"),
		other:   "A>B 1/1, B>C 1/1, C>A 5/5",
	},
	"twocol2.csv": {
		want: "A>B 1/1, B>C 1/1, C>A 5/5",
		warning: `no metrics are taken from "isis_metric", because on line 2 "isis_metric" is the second to give ` +
			`the metric, and differs from the first; --metric-column "isis_metric" takes them from there`,
		opts:  metricColumn("isis_metric"),
		other: "A>B 100/100, B>C 200/200, C>A 50/50",
	},
}

func TestReleasedFilesLoadWithAWarning(t *testing.T) {
	for name, a := range releasedFiles {
		t.Run(name, func(t *testing.T) {
			data, err := os.ReadFile(filepath.Join("testdata", "released", name))
			if err != nil {
				t.Fatal(err)
			}
			a.file = string(data)
			a.check(t)
		})
	}
}

var ambiguities = map[string][]ambiguity{
	"edges that may be directions": {
		{
			file:    threeNodes + edges("A B", "B A", "B C"),
			want:    "A>B 1/1, B>A 1/1, B>C 1/1",
			warning: "2 of 3 edges have an opposite",
			opts:    directed,
			other:   "A>B 1/1, B>C 1/1",
		},
		{
			file:    threeNodes + edges(`A B ,"name": "x"`, `B A ,"name": "y"`),
			want:    "A>B 1/1 x, B>A 1/1 y",
			warning: "2 of 2 edges have an opposite",
			opts:    directed,
			other:   "A>B 1/1 x",
		},
		{
			file:    "from,to,metric,reverse_metric\nA,B,1,2\nB,A,5,1\nB,C,3,4\nC,B,4,3",
			want:    "A>B 1/2, B>A 5/1, B>C 3/4, C>B 4/3",
			warning: "4 of 4 edges have an opposite",
			opts:    directed,
			other:   "!f:3: the link from \"B\" to \"A\" is also listed the other way",
		},
	},
	"directions with two labels": {
		{
			file:    "from,to,metric,name\nA,B,1,p\nA,B,2,q\nB,A,2,r\nB,A,1,s",
			want:    "A>B 1/2 p, A>B 2/1 q",
			warning: "--directed no keeps them",
			opts:    undirected,
			other:   "A>B 1/1 p, A>B 2/2 q, B>A 2/2 r, B>A 1/1 s",
		},
		{
			file:    "from,to,metric,circuit\nA,B,1,p\nB,A,2,q\nB,C,3,r",
			want:    "A>B 1/1 p, B>A 2/2 q, B>C 3/3 r",
			warning: "taken as parallel links: 2, the first on line 2; --directed yes pairs them",
			opts:    directed,
			other:   "A>B 1/2 p, B>C 3/3 r",
		},
	},
	"first lines": {
		{
			file:    "3 2\n1 2\n3 1",
			want:    "3>2 1/1, 1>2 1/1, 3>1 1/1",
			warning: "line 1 is read as a link",
			edit:    [2]string{"3 2", "# 3 2"},
			other:   "1>2 1/1, 3>1 1/1",
		},
		{
			file:    "4,3\n1,2\n2,3\n3,1",
			want:    "4>3 1/1, 1>2 1/1, 2>3 1/1, 3>1 1/1",
			warning: "line 1 is read as a link",
			edit:    [2]string{"4,3", "#4,3"},
			other:   "1>2 1/1, 2>3 1/1, 3>1 1/1",
		},
		{
			file:    "3 2\n0 1\n1 2",
			want:    "0>1 1/1, 1>2 1/1",
			warning: "though it may be a link; if so, put the header `from to` above it",
			edit:    [2]string{"3 2", "from to\n3 2"},
			other:   "3>2 1/1, 0>1 1/1, 1>2 1/1",
		},
		{
			file:    "von nach\nx y\ny z",
			want:    "von>nach 1/1, x>y 1/1, y>z 1/1",
			warning: "though they may be headings; if so, make that line `from to`",
			edit:    [2]string{"von nach", "from to"},
			other:   "x>y 1/1, y>z 1/1",
		},
	},
	"marks of comments": {
		{
			file:    "a b\n;x a\n--y b",
			want:    "a>b 1/1, ;x>a 1/1, --y>b 1/1",
			warning: "may be comments: 2, 3;",
			edit:    [2]string{";x a\n", "#;x a\n#"},
			other:   "a>b 1/1",
		},
		{
			file:    "%a,%b,1\n%b,!c,2",
			want:    "%a>%b 1/1, %b>!c 2/2",
			warning: "may be comments: 1, 2;",
			edit:    [2]string{"%a", "#%a"},
			other:   "%b>!c 2/2",
		},
		{
			file:    "a,b,1\n\"#7\",b,2",
			want:    "a>b 1/1, #7>b 2/2",
			warning: "may be comments: 2;",
			edit:    [2]string{`"#7"`, `#"#7"`},
			other:   "a>b 1/1",
		},
		{
			file:    "Local,Remote\nnote,from,to,metric\nok,a,b,1\n! check,b,c,2",
			want:    "a>b 1/1, b>c 2/2",
			warning: "may be comments: 4;",
			edit:    [2]string{"!", "#"},
			other:   "a>b 1/1",
		},
	},
	"columns that may be metrics": {
		{
			file:    threeNodes + edges(`A B ,"te": {"metric": 4}`),
			want:    "A>B 1/1",
			warning: `"te.metric" is ignored`,
			opts:    metricColumn("te.metric"),
			other:   "A>B 4/4",
		},
		{
			file:    "from,to,isis_metric,weight\nA,A,1,1\nA,B,3,4\nB,A,5,6",
			want:    "A>B 4/6",
			warning: `--metric-column "isis_metric"`,
			opts:    metricColumn("isis_metric"),
			other:   "A>B 3/5",
		},
		{
			file:    "from,to,isis_metric,ospf_cost\nA,B,3,4",
			want:    "A>B 1/1",
			warning: `from "isis_metric", "ospf_cost", because on line 2`,
			opts:    metricColumn("ospf_cost"),
			other:   "A>B 4/4",
		},
		{
			file:    "from,to,metric1,metric2\nA,B,3,4",
			want:    "A>B 1/1",
			warning: `from "metric1", "metric2"`,
			opts:    metricColumn("metric1,metric2"),
			other:   "A>B 3/4",
		},
		{
			file:    "from,to,metric,remote_metric\nA,B,1,2\nB,A,5,1",
			want:    "A>B 1/5",
			warning: `opposite lines give the way back too; --metric-column "metric,remote_metric"`,
			opts:    metricColumn("metric,remote_metric"),
			other:   "A>B 1/2, B>A 5/1",
		},
		{
			file:    `graph { A -- B [weight=2, label="7"] }`,
			want:    "A>B 2/2",
			warning: `--metric-column "label"`,
			opts:    metricColumn("label"),
			other:   "A>B 7/7",
		},
		{
			file:    threeNodes + edges(`A B ,"weight": 2, "data": {"weight": 3}`),
			want:    "A>B 2/2",
			warning: `--metric-column "data.weight"`,
			opts:    metricColumn("data.weight"),
			other:   "A>B 3/3",
		},
		{
			file: `<graphml><graph><node id="A"/><node id="B"/><edge source="A" target="B">` +
				`<EdgeLabel>3</EdgeLabel><EdgeLabel>4</EdgeLabel></edge></graph></graphml>`,
			want:    "A>B 1/1",
			warning: `--metric-column "label"`,
			opts:    metricColumn("label"),
			other:   "A>B 3/3",
		},
	},
	"columns that hold something else": {
		{
			file:    "from,to,value\nA,B,3\nB,C,high",
			want:    "A>B 1/1, B>C 1/1",
			warning: `because on line 3 the metric "high" is not a number`,
			opts:    metricColumn("value"),
			other:   `!f:3: the metric "high" is not a number`,
		},
		{
			file:    "from,to,link_cost\nA,B,3\nB,C,",
			want:    "A>B 1/1, B>C 1/1",
			warning: `because the link from "B" to "C" has no metric`,
			opts:    metricColumn("link_cost"),
			other:   `!f:3: the link from "B" to "C" has no metric`,
		},
		{
			file:    "from;to;metric;link_cost\nA;B;3;1.200",
			want:    "A>B 3/3",
			warning: "may hold a fraction or thousands",
			opts:    metricColumn("link_cost"),
			other:   `!f:2: "1.200" may hold a fraction or thousands`,
		},
		{
			file:    threeNodes + edges(`A B ,"value": 2.123456789`),
			want:    "A>B 1/1",
			warning: "has a metric above the maximum once all are whole",
			opts:    topologies.Options{MetricColumn: "value", Fractions: "floor"},
			other:   "A>B 2/2",
		},
	},
	"nodes named by numbers": {
		{
			file:    `{"nodes": [{"name": "1"}, {"name": "0"}], "links": [{"source": 0, "target": 1}]}`,
			want:    "1>0 1/1",
			warning: "by their positions, though they may mean their names; if so, give each node its name as its id",
			edit:    [2]string{`{"name": "1"}, {"name": "0"}`, `{"id": "1"}, {"id": "0"}`},
			other:   "0>1 1/1",
		},
	},
}

func TestEachKindOfAmbiguity(t *testing.T) {
	for kind, list := range ambiguities {
		t.Run(kind, func(t *testing.T) {
			for _, a := range list {
				a.check(t)
			}
		})
	}
}

func TestFilesWithOneReadingGetNoWarning(t *testing.T) {
	for file, want := range map[string]string{
		"a b 1\nb c 2\n%c a 3":                                  "a>b 1/1, b>c 2/2",
		"a b 1\n%x a 3\n% a real comment":                       "a>b 1/1",
		"a,b,1\n!\n!x,a,3":                                      "a>b 1/1",
		"//x a 3\na b 1":                                        "a>b 1/1",
		"%made in 2024\na b 1":                                  "a>b 1/1",
		"a b 1\n%x a 3 unused":                                  "a>b 1/1",
		"a b 1\n%about a":                                       "a>b 1/1",
		"Site A,Site B,2\nSite A,Router 2,8":                    "Site A>Site B 2/2, Site A>Router 2 8/8",
		`"peer","router2","6"` + "\n" + `"router2","local","1"`: "peer>router2 6/6, router2>local 1/1",
		"Device A,Device B,\nfrom,to,metric\na,b,4":             "a>b 4/4",
		"from,to,isis_metric\na,b,16777214":                     "a>b 16777214/16777214",
		"from,to,weight,isis_metric\na,b,4,4":                   "a>b 4/4",
	} {
		top, err := parseText(file, topologies.Options{})
		if got := summary(top, err); got != want {
			t.Errorf("%s\n got %s\nwant %s", file, got, want)
		} else if top.Warnings != nil {
			t.Errorf("%s\n got the warnings %q", file, top.Warnings)
		}
	}
}

func TestRoutersNamedLikeHeadingsKeepTheLinksAbove(t *testing.T) {
	reading{file: "a b\nhost1 host2\nb c", want: "a>b 1/1, host1>host2 1/1, b>c 1/1"}.check(t, parseText)
}
