package command

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"microloop/internal/display"
)

func oneTopology(cmd *cobra.Command, args []string) error {
	if len(args) == 1 {
		return nil
	}
	return fmt.Errorf("%s takes one topology, a file or a name from `microloop topology list`, but got %d arguments; "+
		"put quotes round an event or a path with spaces", cmd.Name(), len(args))
}

func printIndented[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

func printGrid(w io.Writer, align string, header []string, rows [][]string) error {
	for _, row := range rows {
		for i, cell := range row {
			row[i] = printable(cell)
		}
	}
	return display.Grid(w, align, header, rows)
}
