package topologies_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"microloop/topologies"
)

// summary writes a network's links with all that is known of them but their delays, or else the error.
func summary(top *topologies.Topology, err error) string {
	if err != nil {
		return err.Error()
	}
	var texts []string
	for _, l := range top.Links {
		words := []string{
			endsAndMetrics(top, l), l.Name, strings.Join(l.SRLG, "+"),
			l.FromInterface, l.FromAddress, l.ToInterface, l.ToAddress,
		}
		words = slices.DeleteFunc(words, func(word string) bool { return word == "" })
		texts = append(texts, strings.Join(words, " "))
	}
	return strings.Join(texts, ", ")
}

func endsAndMetrics(top *topologies.Topology, l topologies.Link) string {
	return fmt.Sprintf("%s>%s %d/%d", top.Routers[l.From].Name, top.Routers[l.To].Name, l.Metric, l.ReverseMetric)
}

// reading is how a file must be read. Want is the summary of its links, or with ! before it a part of
// its error. Notice is a part of its notices.
type reading struct {
	file, want, notice string
	opts               topologies.Options
}

func (r reading) check(t *testing.T, read func(string, topologies.Options) (*topologies.Topology, error)) {
	t.Helper()
	notices := ""
	r.opts.Notice = func(text string) { notices += text + "\n" }
	top, err := read(r.file, r.opts)
	got := summary(top, err)
	isAsWanted := err == nil && got == r.want
	if part, refused := strings.CutPrefix(r.want, "!"); refused {
		isAsWanted = err != nil && strings.Contains(got, part)
	}
	if !isAsWanted || !strings.Contains(notices, r.notice) {
		t.Errorf("%.300s\n got %s\nwant %s\nwith %q in\n%s", r.file, got, r.want, r.notice, notices)
	} else if err == nil {
		checkRoundTrip(t, top)
	}
}

func parseText(text string, opts topologies.Options) (*topologies.Topology, error) {
	return topologies.Parse("f", []byte(text), opts)
}

func TestFilesAsOperatorsHaveThem(t *testing.T) {
	const triangle = "A>B 10/10, B>C 10/10, A>C 50/50"
	const square = "X>Y 1/1 10.1.2.0 10.1.2.1, X>S 1/1 10.1.3.0 10.1.3.1, " +
		"Y>R 1/1 10.2.4.0 10.2.4.1, S>R 2/2 10.3.4.0 10.3.4.1"
	same := func(name string) string {
		return summary(topologies.Load("testdata/cases/"+name, topologies.Options{}))
	}
	for _, r := range []reading{
		{file: "parallel-named.csv", want: same("parallel-ref.csv")},
		{
			file:   "parallel-unordered.csv",
			want:   "A>B 10/10, A>B 100/100, B>C 10/10, A>C 50/50",
			notice: "paired by equal metrics",
		},
		{
			file:   "two-circuits-opposite.csv",
			want:   "A>B 10/10 ckt1, B>A 500/500 ckt2, B>C 10/10 ckt3, A>C 30/30 ckt4",
			notice: "parallel links",
		},
		{file: "directed-no-flag.json", want: same("asym-ref.csv"), notice: "read as directed"},
		{file: "isis-metric.csv", want: same("isis-ref.csv")},
		{file: "gephi-value.gml", want: triangle, notice: `taken from "value"`},
		{file: "yed-labels.graphml", want: "ams>fra 10/10, fra>par 10/10, ams>par 50/50", notice: `taken from "label"`},
		{file: "local-remote.csv", want: "A>B 1/1, B>C 1/1, A>C 1/1"},
		{
			file:   "count-header-nometric.txt",
			want:   "0>1 1/1, 1>2 1/1, 2>3 1/1, 3>4 1/1, 4>5 1/1, 5>0 1/1, 0>3 1/1",
			notice: "line 1 is taken as the number",
		},
		{file: "hash.csv", want: "pe1>pe2 10/10, #3>pe2 10/10, pe1>#3 30/30"},
		{file: "square.pcap", want: square},
		{file: "square-multipart.pcap", want: square},
		{file: "square-srlg.pcap", want: strings.Replace(square, "X>Y 1/1", "X>Y 1/1 77", 1)},
		{file: "square-gre.pcap", want: square},
		{file: "comment.gml", want: "Zürich>b 10/10, Zürich>b 5/5"},
		{file: "nx-default.edgelist", want: "A>B 10/10, A>C 50/50, B>C 10/10"},
		{file: "d3-name.json", want: triangle},
		{file: "na-delay.csv", want: "A>B 10/10, B>C 10/10", notice: "get the median delay: 1 of 2"},
		{file: "wiring.csv", want: "l1>s1 1/1 eth1 eth1, l1>s2 1/1 eth2 eth1"},
		{
			file: "links.csv.gz",
			want: "London>Paris 10/10, Paris>Berlin 1200/1200, Berlin>Oslo 15/15, Oslo>London 30/30, " +
				"London>Berlin 45/45",
		},
		{file: "small.dot", want: "A>B 10/10, B>C 10/10"},
		{file: "sndlib.txt", want: "A>B 1/1 L1", notice: "that of their distance"},
		{file: "frr-isis-database.txt", want: "a>b 10/10"},
		{file: "matrix-named.csv", want: "!an adjacency matrix, which is not read; write a line"},
		{
			file: "links.xlsx",
			want: "!a spreadsheet, such as Excel's, which is not read; save the sheet of links as CSV",
		},
	} {
		r.opts.Dir = "testdata/cases"
		r.check(t, topologies.Load)
	}
}

var (
	directed   = topologies.Options{Directed: "yes"}
	undirected = topologies.Options{Directed: "no"}
	threeNodes = `{"nodes": [{"id": "A"}, {"id": "B"}, {"id": "C"}], `
)

// edges ends a node-link document. Each edge is a source, a target and perhaps more JSON.
func edges(list ...string) string {
	for i, edge := range list {
		words := strings.SplitN(edge+" ", " ", 3)
		list[i] = fmt.Sprintf(`{"source": %q, "target": %q%s}`, words[0], words[1], words[2])
	}
	return `"links": [` + strings.Join(list, ", ") + "]}"
}

var readings = map[string][]reading{
	"directions": {
		{
			file: "from,to,metric,local_port,remote_port\nA,B,1,e1,e7\nA,B,2,e2,e8\nB,A,3,e8,e2\nB,A,4,e7,e1",
			want: "A>B 1/4 e1 e7, A>B 2/3 e2 e8",
		},
		{file: "from,to,metric,name\nA,B,1,x\nA,B,2,\nB,A,3,\nB,A,4,x", want: "A>B 1/4 x, A>B 2/3"},
		{
			file:   "from,to,metric,name\nA,B,1,lag\nA,B,2,lag\nB,A,2,lag\nB,A,1,lag",
			want:   "A>B 1/1 lag, A>B 2/2 lag",
			notice: "equal metrics",
		},
		{file: "A B 1\nB A 2\nA B 2\nB A 1", want: "A>B 1/2, A>B 2/1", notice: "in the order of the file"},
		{file: "from,to,metric,name\nA,B,1,A-B\nB,A,2,B-A", want: "A>B 1/2 A-B", opts: directed},
		{file: "A B 1\nB A 2", want: "A>B 1/1, B>A 2/2", opts: undirected},
		{
			file: "Source,Target,Type,Weight\nA,B,Undirected,1\nB,A,Undirected,2\nB,C,Directed,3\nC,B,Directed,4",
			want: "A>B 1/1, B>A 2/2, B>C 3/4",
		},
		{
			file:   "from,to,metric,reverse_metric\nA,B,1,2\nB,A,2,1\nB,C,3,4\nC,B,4,3",
			want:   "A>B 1/2, B>C 3/4",
			notice: "read as directed",
		},
		{
			file: "from,to,metric,reverse_metric\nA,B,1,2\nB,A,5,1",
			opts: directed,
			want: "!f:3: the link from \"B\" to \"A\" is also listed the other way, on line 2, with other metrics",
		},
		{
			file:   threeNodes + `"directed": false, ` + edges("A B", "B A"),
			want:   "A>B 1/1, B>A 1/1",
			notice: "marked undirected",
		},
		{file: threeNodes + edges("A B", "B A", "B C"), want: "A>B 1/1, B>C 1/1", opts: directed},
		{
			file: "digraph { A -> B [cost=1]; B -> A [cost=2]; B -> C [cost=3, dir=none]; C -> B [cost=4, dir=both] }",
			want: "A>B 1/2, B>C 3/3, C>B 4/4",
		},
	},
	"lines that are no links": {
		{file: "Device A,Device B\nx,y\ny,z", want: "x>y 1/1, y>z 1/1"},
		{file: "router\tneighbor\tOSPFCost\nx\ty\t5", want: "x>y 5/5"},
		{file: "A-End;Z-End\nx;y", want: "x>y 1/1"},
		{file: "left right\nright x\nx left", want: "left>right 1/1, right>x 1/1, x>left 1/1"},
		{file: "node1 node2\nnode2 node3", want: "node1>node2 1/1, node2>node3 1/1"},
		{file: "node1 node2\nx y", want: "x>y 1/1"},
		{file: "from to\nx y\nfrom to\ny z", want: "!f:3: a second header"},
		{file: "% sym\n// two words\n; one\n! more here\nx y", want: "x>y 1/1"},
		{file: "# source target delay metric\nx y 5 7", want: "x>y 7/7"},
		{file: "x,y,1\n#y,z,2\n# it's \"open\nz,x,3", want: "x>y 1/1, z>x 3/3", notice: "are left out: 2"},
		{file: "#1 x 1\nx y 2\ny #1 3", want: "#1>x 1/1, x>y 2/2, y>#1 3/3"},
		{file: "3 2\n1 2 5\n2 3 6", want: "1>2 5/5, 2>3 6/6", notice: "line 1 is taken as the number"},
		{
			file:   "%%MatrixMarket matrix coordinate\n3 3 2\n1 2 5\n2 3 6",
			want:   "1>2 5/5, 2>3 6/6",
			notice: "line 2 is taken as the number",
		},
		{file: "3\n1 2\n2 3", want: "1>2 1/1, 2>3 1/1", notice: "line 1 is taken as the number"},
		{file: "1 2\n2 3\n3 1", want: "1>2 1/1, 2>3 1/1, 3>1 1/1"},
		{file: "nodes 3\nEdges 2\nx y\ny z", want: "x>y 1/1, y>z 1/1", notice: "line 2 is taken as the number"},
		{file: "x y\ny z\n(2 rows)", want: "x>y 1/1, y>z 1/1", notice: "line 3 is taken as the number"},
		{file: "nodes 3\n3 4\n4 nodes", want: "nodes>3 1/1, 3>4 1/1, 4>nodes 1/1"},
		{file: "from to\n==== ==\nx y", want: "x>y 1/1"},
		{file: "| from | to | metric |\n|:---|---|--:|\n| x | y | 3 |", want: "x>y 3/3"},
		{
			file: "u v w\nx y 1\ny z 2",
			want: "!f:1: the metric \"w\" is not a number; if this line is a header, make it `from to metric`",
		},
		{
			file:   "router x\nrouter y\nx y",
			want:   "router>x 1/1, router>y 1/1, x>y 1/1",
			notice: `"router" is read as a router`,
		},
		{file: "e 1 2\ne 2 3\ne 3 1", want: "e>1 2/2, e>2 3/3, e>3 1/1", notice: `"e" is read as a router`},
	},
	"cells that hold more than a name": {
		{
			file:   "x:e1 y:e1 5\ny:e2 z:e1 6\ny:e1 x:e1 7",
			want:   "x>y 5/7 e1 e1, y>z 6/6 e2 e1",
			notice: "router:interface",
		},
		{file: "from,to\nx:e1,y:e1\nx:e2,y:e2", want: "x>y 1/1 e1 e1, x>y 1/1 e2 e2"},
		{file: "as1:x as1:y\nas1:y as2:z", want: "as1:x>as1:y 1/1, as1:y>as2:z 1/1"},
		{file: "('x', 'y')\n('y', 'z')", want: "!f:1: the links are in brackets"},
		{file: "x-y 10\ny-z 5", want: `!f:1: "x-y" may be two routers`},
		{file: "x->y,10\ny->z,5", want: `!f:1: "x->y" may be two routers`},
		{file: "from to\nx-y 10\ny-z 5", want: "x-y>10 1/1, y-z>5 1/1"},
		{file: "pe-1 10\npe-2 10", want: "pe-1>10 1/1, pe-2>10 1/1"},
		{file: "x,y 10\ny,z 5", want: `!f:1: "y 10" may be a router and a metric`},
		{file: "pe \"pe 1\"\n\"pe 1\" \"pe 2\"", want: "pe>pe 1 1/1, pe 1>pe 2 1/1"},
	},
	"metrics": {
		{file: "from,to,IS-IS L2 metric,Remote metric\nA,B,1,2", want: "A>B 1/2"},
		{file: "from,to,cost_ab,cost_ba\nA,B,1,2", want: "A>B 1/2"},
		{file: "from,to,metric,isis_metric\nA,B,3,3", want: "A>B 3/3"},
		{file: "local,remote,isis_metric,ospf_cost\nA,B,3,4", want: "!choose one with --metric-column"},
		{file: "local,remote,isis_metric\nA,B,1O", want: `!f:2: the metric "1O" is not a number`},
		{file: "local;remote;isis_metric\nA;B;1.200", want: `!f:2: "1.200" may hold a fraction or thousands`},
		{file: "local,remote,value\nA,B,3", want: "A>B 3/3", notice: `taken from "value"`},
		{
			file:   "from,to,metric,te_metric,value\nA,B,3,4,5",
			want:   "A>B 3/3",
			notice: `ignored columns: "te_metric", "value"`,
		},
		{file: "from,to,monthly_cost\nA,B,4", want: "A>B 1/1", notice: `ignored columns: "monthly_cost"`},
		{
			file:   "from,to,isis_metric,isis_metric_rev,ospf_cost,ospf_cost_rev\nA,B,1,2,3,4",
			want:   "A>B 3/4",
			notice: `"isis_metric", "isis_metric_rev"`,
			opts:   topologies.Options{MetricColumn: "OSPF_cost"},
		},
		{file: "from,to,p,q\nA,B,1,2", want: "A>B 2/1", opts: topologies.Options{MetricColumn: "q,p"}},
		{file: "from,to,p\nA,B,1", want: `!--metric-column names "q"`, opts: topologies.Options{MetricColumn: "q"}},
		{file: "from,to,metric\nA,B,1\nB,C,n/a", want: "!f:3: the link from \"B\" to \"C\" has no metric"},
		{file: threeNodes + edges(`A B ,"ospfCost": 4, "reverse_ospf_cost": 5`), want: "A>B 4/5"},
		{file: threeNodes + edges(`A B ,"w": 4`), want: "A>B 1/1", notice: `ignored attributes of the edges: "w"`},
		{
			file:   threeNodes + edges(`A B ,"weight": 4, "value": 5`),
			want:   "A>B 4/4",
			notice: `ignored attributes of the edges: "value"`,
		},
		{file: threeNodes + edges(`A B ,"data": {"metric": 4}`), want: "A>B 4/4"},
		{file: threeNodes + edges(`A B ,"isis": {"metric": 4, "level": 2}, "font": {"weight": 700}`), want: "A>B 4/4"},
		{
			file:   threeNodes + edges(`A B ,"weight": 3, "te": {"metric": 4}`),
			want:   "A>B 3/3",
			notice: `ignored attributes of the edges: "te.metric"`,
		},
		{
			file: `graph [ node [ id 0 ] node [ id 1 ] ` +
				`edge [ source 0 target 1 ospf [ cost 5 ] graphics [ weight 2 ] ] ]`,
			want: "0>1 5/5",
		},
		{file: `graph { A -- B [label="10G"] }`, want: "A>B 1/1", notice: `ignored attributes of the edges: "label"`},
	},
	"drawings": {
		{
			file: "// a lab\nstrict graph { edge [label=2]; a [label=\"New\\n" +
				"York\"]; a:e1 -- b:e2 -- {c d}; b -- a [label=3] }",
			want: "New York>b 3/3 e1 e2, b>c 2/2 e2, b>d 2/2 e2",
		},
		{file: "graph {\n a -- }", want: "!f: this is not valid DOT: 2:"},
		{file: "0 1 {}\n1 2 {'label': 'a, b', 'capacity': np.float64(1.5), 'path': [1, 2]}", want: "0>1 1/1, 1>2 1/1"},
		{
			file: `graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 LabelGraphics [ text "7" ] ] ]`,
			want: "0>1 7/7",
		},
		{
			file: "NODES (\n A\n B ( 1 2 )\n)\nLINKS (\n L ( A B ) 0 0 7.00 0 ( 1 2 )\n)",
			want: "A>B 7/7 L",
			opts: topologies.Options{MetricColumn: "routing_cost"},
		},
		{file: "NODES (\n A\n B\n)\nLINKS (\n L ( A B ) 0 0 0 0 ( )\n", want: "!the section LINKS is never closed"},
	},
	"formats that are not read": {
		{
			file: "provider: clab\nmodule: [ospf]\nnodes: [a, b]\nlinks: [a-b]",
			want: "!netlab's topology, which is not read; start the network",
		},
		{file: "r1[0]=A\nr2[0]=A\nr1[image]=kathara/frr", want: "!a lab of Kathará"},
		{file: "c roads\np sp 3 2\na 1 2 4\na 2 3 5", want: "!DIMACS's format, which is not read"},
		{file: "1 ams\n2 fra\n#\n1 2", want: "!the Trivial Graph Format, which is not read"},
		{
			file: "2 2\n0 10 20\n1 30 40\n0 1 5\n0 1 6",
			want: "!f:1: this line seems to count 2 lines of routers and 2 of links",
		},
		{file: "3 2\n1 10 20\n2 30 40\n3 50 60\n1 2 5\n2 3 6", want: "!remove lines 1 to 4"},
		{file: "2 2 1\n0 1 1\n1 2 1\n2 3 1\n3 0 1", want: "0>1 1/1, 1>2 1/1, 2>3 1/1, 3>0 1/1"},
		{file: "2 1\n0 1\n1 3\n3 2", want: "2>1 1/1, 0>1 1/1, 1>3 1/1, 3>2 1/1"},
		{file: "1 2 1 2ms\n#\n2 3 1 2ms", want: "1>2 1/1, 2>3 1/1"},
		{file: "OSPFv3 Router with ID (1.1.1.1)\nRouter Link States (Area 0)", want: "!a database of OSPFv3"},
		{
			file: ciscoPair + "OSPFv3 Router with ID (1.1.1.1)\nLS age: 5\nLS Type: Router",
			want: "!has no Link State ID",
		},
		{file: "interface eth1\n ip router isis T\n" + frrLine + frrLast, want: "a>b 1/2, b>c 3/4"},
		{file: "0 1 5\n1 0 2\n5 2 0", want: "!an adjacency matrix"},
		{file: "A B C\nA 0 1 5\nB 1 0 2\nC 5 2 0", want: "!an adjacency matrix"},
		{file: "<?xml version=\"1.0\"?>\n<gexf></gexf>", want: "!GEXF, which is not read; export it"},
		{file: "hostname a\ninterface eth1\n ip address 10.0.0.1/30", want: "!one router's configuration"},
		{
			file: "Dear all, please find\nthe network in the attachment.",
			want: "!the format is not known. Microloop reads",
		},
		{file: `{"version": 3}`, want: "!has no `links`. Microloop reads"},
		{file: "\x89PNG\r\n\x00\x00", want: "!Microloop reads"},
		{file: "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03K", want: "!cannot be read to its end"},
	},
}

func TestEachKindOfMisreading(t *testing.T) {
	for kind, list := range readings {
		t.Run(kind, func(t *testing.T) {
			for _, r := range list {
				r.check(t, parseText)
			}
		})
	}
}
