// Package containerlab reads a lab's file, with the configurations that it binds into FRR's nodes.
package containerlab

import (
	"cmp"
	"maps"
	"net/netip"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"microloop/internal/suggest"
	"microloop/internal/yamlfile"
	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/lsdb"
)

// node is a container or a bridge of the lab.
type node struct {
	name string
	// id keeps the file's order. It is an address, as that of a router of OSPF must be.
	id       lsdb.ID
	isBridge bool
	// config is nil unless it runs FRR.
	config *config
	links  int
}

func (n *node) routerID() netip.Addr { return netip.MustParseAddr(n.id.Router) }

type endpoint struct {
	*node
	port string
}

type lab struct {
	*draft.Draft
	topology *yamlfile.Node
	nodes    []*node
	byName   map[string]*node
	links    [][2]endpoint
}

// Is reports whether a document is a lab's.
func Is(root *yamlfile.Node) bool { return root.Get("topology").Get("nodes") != nil }

// Read reads a document for which Is holds.
func Read(d *draft.Draft, root *yamlfile.Node) error {
	l := &lab{Draft: d, topology: root.Get("topology"), byName: map[string]*node{}}
	if name := root.Get("name"); name != nil && name.Text != "" {
		d.Name = name.Text
	}
	if err := l.topology.Get("nodes").Expect(yamlfile.Map, "nodes"); err != nil {
		return err
	}
	for i, p := range l.topology.Get("nodes").Pairs {
		n := &node{name: p.Key.Text, id: lsdb.ID{Router: lsdb.Area(strconv.Itoa(i + 1))}}
		if err := l.readNode(n, p.Value); err != nil {
			return err
		}
		l.nodes = append(l.nodes, n)
		l.byName[n.name] = n
	}
	if links := l.topology.Get("links"); links != nil {
		if err := links.Each("links", l.readLink); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(l.nodes, func(n *node) bool { return n.config.isRouter() }) {
		return l.addWiring()
	}
	return l.addRouting()
}

// layers returns a node's own settings, and those of its group, its kind and the lab, in that order.
func (l *lab) layers(own *yamlfile.Node) []*yamlfile.Node {
	defaults := l.topology.Get("defaults")
	group := l.topology.Get("groups").Get(setting("group", own, defaults))
	kind := l.topology.Get("kinds").Get(setting("kind", own, group, defaults))
	return []*yamlfile.Node{own, group, kind, defaults}
}

func setting(key string, layers ...*yamlfile.Node) string {
	for _, layer := range layers {
		if value := layer.Get(key); value != nil {
			return value.Text
		}
	}
	return ""
}

func items(key string, layers []*yamlfile.Node) (all []*yamlfile.Node) {
	for _, layer := range layers {
		if list := layer.Get(key); list != nil {
			all = append(all, list.Items...)
		}
	}
	return all
}

func (l *lab) readNode(n *node, own *yamlfile.Node) error {
	layers := l.layers(own)
	kind := setting("kind", layers...)
	n.isBridge = kind == "bridge" || kind == "ovs-bridge"
	sources := l.boundFiles(n, items("binds", layers))
	if startup := setting("startup-config", layers...); startup != "" && strings.Contains(kind, "frr") {
		sources[commonFile] = source{path: l.pathOf(n, startup), setting: own}
	}
	if err := l.readConfig(n, sources); err != nil {
		return err
	}
	for _, command := range items("exec", layers) {
		n.config.execute(command.Text)
	}
	return nil
}

// source is where a file of FRR's comes from, with the setting that says so.
type source struct {
	path    string
	setting *yamlfile.Node
}

// boundFiles returns the sources of FRR's files by their names. An earlier bind wins over a later one.
func (l *lab) boundFiles(n *node, binds []*yamlfile.Node) map[string]source {
	sources := map[string]source{}
	for _, bind := range slices.Backward(binds) {
		outside, inside, _ := strings.Cut(bind.Text, ":")
		inside, _, _ = strings.Cut(inside, ":")
		outside = l.pathOf(n, outside)
		for _, name := range configFiles {
			switch path.Clean(inside) {
			case path.Join(configFolder, name):
				sources[name] = source{path: outside, setting: bind}
			case configFolder:
				inFolder := filepath.Join(outside, name)
				// An absent folder is reported as an absent common file.
				if isFile(inFolder) || name == commonFile && !isFolder(outside) {
					sources[name] = source{path: inFolder, setting: bind}
				}
			}
		}
	}
	return sources
}

func (l *lab) readConfig(n *node, sources map[string]source) error {
	_, hasCommon := sources[commonFile]
	for _, name := range configFiles {
		file, isGiven := sources[name]
		if !isGiven {
			continue
		}
		if !isFile(file.path) {
			return file.setting.Errorf("the configuration of %q is lacking: there is no file %q", n.name, file.path)
		}
		if hasCommon && name != commonFile {
			break // FRR reads the daemons' own files only if there is no common one.
		}
		n.config = cmp.Or(n.config, newConfig())
		if err := n.config.read(draft.New(file.path, l.Options)); err != nil {
			return err
		}
	}
	return nil
}

// FRR has one common file of configuration, or else one for each daemon.
const (
	configFolder = "/etc/frr"
	commonFile   = "frr.conf"
)

var configFiles = []string{commonFile, "zebra.conf", "isisd.conf", "ospfd.conf"}

func (l *lab) pathOf(n *node, source string) string {
	labDir := "clab-" + l.Name
	source = strings.NewReplacer(
		"__clabNodeName__", n.name,
		"__clabLabName__", l.Name,
		"__clabDir__", labDir,
		"__clabNodeDir__", labDir+"/"+n.name,
	).Replace(source)
	if filepath.IsAbs(source) {
		return source
	}
	return filepath.Join(filepath.Dir(l.File), source)
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// readLink passes over a link that leaves the lab.
func (l *lab) readLink(link *yamlfile.Node) error {
	ends := link.Get("endpoints")
	if ends == nil && link.Get("endpoint") != nil {
		return nil
	}
	if ends == nil || len(ends.Items) != 2 {
		return link.Errorf("a link needs two endpoints, as in endpoints: [\"a:eth1\", \"b:eth1\"]")
	}
	var read [2]endpoint
	for side, end := range ends.Items {
		name, port, _ := strings.Cut(end.Text, ":")
		if end.Kind == yamlfile.Map {
			name = setting("node", end)
			port = setting("interface", end)
		}
		n := l.byName[name]
		if n == nil && slices.Contains([]string{"host", "mgmt-net", "macvlan"}, name) {
			return nil
		}
		if n == nil {
			hint := suggest.Hint(name, slices.Sorted(maps.Keys(l.byName)))
			return end.Errorf("the lab has no node %q%s", name, hint)
		}
		read[side] = endpoint{node: n, port: port}
	}
	read[0].links++
	read[1].links++
	l.links = append(l.links, read)
	return nil
}

// addWiring is for a lab without routing, whose every node is then a router.
func (l *lab) addWiring() (err error) {
	l.Noticef("no node binds a configuration of FRR with IS-IS or OSPF, so only the wiring is read; " +
		"a router's database has the metrics")
	for _, link := range l.links {
		e := draft.Edge{Ends: &[2]draft.End{{Interface: link[0].port}, {Interface: link[1].port}}}
		if e.From, err = l.Router(0, link[0].name); err != nil {
			return err
		}
		if e.To, err = l.Router(0, link[1].name); err != nil {
			return err
		}
		if err := l.Add(e); err != nil {
			return err
		}
	}
	return nil
}
