package topologies

import (
	"errors"
	"io/fs"
	"path/filepath"
	"time"

	"microloop/internal/textfile"
)

// Rocketfuel keeps a network in a folder named after its AS number, as two edge lists.
const (
	rocketfuelWeights   = "weights.intra"
	rocketfuelLatencies = "latencies.intra"
)

func (d *draft) addRocketfuelLatencies() error {
	folder := filepath.Dir(d.file)
	if absolute, err := filepath.Abs(folder); err == nil {
		d.nameAfter(filepath.Base(absolute))
	}
	latencies := newDraft(filepath.Join(folder, rocketfuelLatencies), d.opts)
	text, err := textfile.Read(latencies.file, d.opts.Notice)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	delays := map[[2]string]*time.Duration{}
	for _, row := range splitAtSpaces(text) {
		if len(row.cells) != 3 {
			return latencies.errorf(row.line, "a line needs `from to milliseconds`, but has %d fields", len(row.cells))
		}
		if delays[[2]string(row.cells)], err = parseDelay(row.cells[2], "ms"); err != nil {
			return latencies.errorf(row.line, "%w", err)
		}
	}
	for k, e := range d.edges {
		if e.delay == nil {
			d.edges[k].delay = delays[[2]string{d.routers[e.from].Name, d.routers[e.to].Name}]
		}
	}
	return nil
}
