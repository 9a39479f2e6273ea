package topologies

import (
	"bytes"
	"encoding/json"
	"fmt"

	"microloop/internal/yamlfile"
	"microloop/topologies/internal/draft"
	"microloop/topologies/internal/native"
)

// MarshalJSON writes the form of a topology file, with nothing left to derive.
func (t Topology) MarshalJSON() ([]byte, error) {
	form, err := t.form()
	if err != nil {
		return nil, err
	}
	return json.Marshal(form)
}

// MarshalJSON writes an object whose keys keep their order.
func (entries byRouter[T]) MarshalJSON() ([]byte, error) {
	pairs := make([][]byte, len(entries))
	for i, entry := range entries {
		object, err := json.Marshal(map[string]T{entry.router: entry.value})
		if err != nil {
			return nil, err
		}
		pairs[i] = object[1 : len(object)-1]
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(pairs, []byte(","))), nil
}

// MarshalJSON writes only the metric, unless more is known.
func (m memberForm) MarshalJSON() ([]byte, error) {
	if m.isBare() {
		return json.Marshal(m.Metric)
	}
	type inFull memberForm
	return json.Marshal(inFull(m))
}

// UnmarshalJSON reads the form of a topology file.
func (t *Topology) UnmarshalJSON(data []byte) error {
	d := draft.New("topology", draft.Options{})
	root, err := yamlfile.Outline(d.File, string(data))
	if err != nil || root.Kind == yamlfile.Null {
		return err
	}
	read, err := finish(d, native.Read(d, root))
	if err == nil {
		*t = *read
	}
	return err
}
