package topologies

import (
	"fmt"
	"strconv"
	"strings"

	"microloop/internal/yamlfile"
)

// MarshalYAML writes a topology file, a line to each router and link, with nothing left to derive.
func (t Topology) MarshalYAML() ([]byte, error) {
	form, err := t.form()
	if err != nil {
		return nil, err
	}
	lines := fields{"name: " + yamlfile.Text(form.Name)}
	lines.addText("protocol", form.Protocol)
	lines.addText("area", form.Area)
	lines.addText("family", form.Family)
	lines.addNumber("max_metric", int64(form.MaxMetric))
	lines.addFlag("all_prefixes", form.AllPrefixes)
	lines = appendBlock(lines, "warnings", form.Warnings, yamlfile.Text)
	lines = append(lines, "routers:")
	for _, r := range form.Routers {
		lines = append(lines, "  "+yamlfile.Text(r.router)+": "+r.value.yaml())
	}
	lines = appendBlock(lines, "links", form.Links, linkForm.yaml)
	lines = appendBlock(lines, "lans", form.LANs, lanForm.yaml)
	lines = appendBlock(lines, "destinations", form.Destinations, destinationForm.yaml)
	return []byte(strings.Join(lines, "\n") + "\n"), nil
}

// appendBlock writes a list with a line to each entry, unless it is empty.
func appendBlock[T any](lines fields, key string, entries []T, write func(T) string) fields {
	if len(entries) > 0 {
		lines = append(lines, key+":")
	}
	for _, entry := range entries {
		lines = append(lines, "  - "+write(entry))
	}
	return lines
}

func (r routerForm) yaml() string {
	var f fields
	if r.Lat != nil {
		f = append(f, fmt.Sprintf("lat: %v, lon: %v", *r.Lat, *r.Lon))
	}
	f.addNumber("prefixes", int64(r.Prefixes))
	f.addText("isis_tag", r.ISISTag)
	f.addFlag("overloaded", r.Overloaded)
	f.addFlag("border", r.Border)
	f.addText("withdraws", r.Withdraws)
	return f.inBraces()
}

func (l linkForm) yaml() string {
	f := fields{
		"from: " + yamlfile.Text(l.From),
		"to: " + yamlfile.Text(l.To),
		fmt.Sprintf("metric: %d", l.Metric),
	}
	f.addNumber("reverse_metric", int64(l.ReverseMetric))
	f = append(f, "delay: "+l.Delay)
	f.addText("name", l.Name)
	f.addText("from_interface", l.FromInterface)
	f.addText("to_interface", l.ToInterface)
	f.addText("from_address", l.FromAddress)
	f.addText("to_address", l.ToAddress)
	f.addList("srlg", l.SRLG)
	if l.Capacity > 0 {
		f = append(f, "capacity: "+strconv.FormatFloat(l.Capacity, 'f', -1, 64))
	}
	f.addBearings(l.bearingsForm)
	return f.inBraces()
}

func (lan lanForm) yaml() string {
	f := fields{
		"name: " + yamlfile.Text(lan.Name),
		"members: " + lan.Members.yaml(memberForm.yaml),
		"delay: " + lan.Delay,
	}
	f.addList("srlg", lan.SRLG)
	f.addBearings(lan.bearingsForm)
	return f.inBraces()
}

func (m memberForm) yaml() string {
	if m.isBare() {
		return fmt.Sprint(m.Metric)
	}
	f := fields{fmt.Sprintf("metric: %d", m.Metric)}
	f.addText("interface", m.Interface)
	f.addText("address", m.Address)
	return f.inBraces()
}

func (d destinationForm) yaml() string {
	f := fields{
		"name: " + yamlfile.Text(d.Name),
		"at: " + d.At.yaml(func(cost uint32) string { return fmt.Sprint(cost) }),
	}
	f.addList("also", d.Also)
	return f.inBraces()
}

func (entries byRouter[T]) yaml(write func(T) string) string {
	var f fields
	for _, entry := range entries {
		f = append(f, yamlfile.Text(entry.router)+": "+write(entry.value))
	}
	return f.inBraces()
}

// fields are the entries of a map, as written. What is added to them is left out if it is empty.
type fields []string

func (f fields) inBraces() string { return "{" + strings.Join(f, ", ") + "}" }

func (f *fields) addText(key, text string) {
	if text != "" {
		*f = append(*f, key+": "+yamlfile.Text(text))
	}
}

func (f *fields) addNumber(key string, number int64) {
	if number > 0 {
		*f = append(*f, fmt.Sprintf("%s: %d", key, number))
	}
}

func (f *fields) addFlag(key string, isSet bool) {
	if isSet {
		*f = append(*f, key+": true")
	}
}

func (f *fields) addList(key string, texts []string) {
	if len(texts) == 0 {
		return
	}
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = yamlfile.Text(text)
	}
	*f = append(*f, key+": ["+strings.Join(quoted, ", ")+"]")
}

func (f *fields) addBearings(b bearingsForm) {
	f.addText("subnet", b.Subnet)
	f.addList("also_in", b.AlsoIn)
	f.addList("warnings", b.Warnings)
}
