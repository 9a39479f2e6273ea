package main

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/tw"
	"github.com/spf13/cobra"

	"microloop/internal/suggest"
)

// checkChoice refuses a flag's value that is not among the valid ones.
func checkChoice(flag, value string, valid ...string) error {
	if slices.Contains(valid, value) {
		return nil
	}
	return fmt.Errorf("--%s is one of %s, not %q%s", flag, strings.Join(valid, ", "), value, suggest.Hint(value, valid))
}

func oneTopology(cmd *cobra.Command, args []string) error {
	if len(args) == 1 {
		return nil
	}
	return fmt.Errorf("%s takes one topology, a file or a name from `microloop topology list`, but got %d arguments; "+
		"put quotes round an event or a path with spaces", cmd.Name(), len(args))
}

// printGrid prints a table. Align has an l or an r for each column.
func printGrid(w io.Writer, align string, header []string, rows [][]string) error {
	cells := tw.CellConfig{Formatting: tw.CellFormatting{AutoFormat: tw.Off, AutoWrap: tw.WrapNone}}
	for _, side := range align {
		cells.Alignment.PerColumn = append(cells.Alignment.PerColumn, map[rune]tw.Align{'l': tw.AlignLeft, 'r': tw.AlignRight}[side])
	}
	table := tablewriter.NewTable(w, tablewriter.WithConfig(tablewriter.Config{Header: cells, Row: cells}),
		tablewriter.WithHeaderAutoWrap(tw.WrapNone), tablewriter.WithRowAutoWrap(tw.WrapNone))
	table.Header(header)
	for _, row := range rows {
		for i, cell := range row {
			row[i] = printable(cell)
		}
	}
	if err := table.Bulk(rows); err != nil {
		return err
	}
	return table.Render()
}

func printIndented[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// spreadsheetText puts an apostrophe before what a spreadsheet would run as a formula, and before
// an apostrophe, so that dropping the first one always gives the text back.
func spreadsheetText(text string) string {
	if strings.IndexAny(strings.TrimSpace(text), "=+-@'") == 0 {
		return "'" + text
	}
	return text
}
