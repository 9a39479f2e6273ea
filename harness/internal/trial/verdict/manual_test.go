package verdict

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"microloop/harness/internal/drivers"
	"microloop/harness/internal/trial"
	"microloop/internal/guarantee"
	"microloop/internal/routing"
	"microloop/internal/testenv"
)

const tableHead = "| Mechanism | After | If | Promise |\n|---|---|---|---|\n"

// cellsOf returns a clause as the manual's table has it, but for the names.
func cellsOf(clause guarantee.Clause) string {
	var conditions []string
	for _, condition := range clause.If {
		conditions = append(conditions, condition.Text)
	}
	promise := strings.ToUpper(clause.Promise.Text[:1]) + clause.Promise.Text[1:]
	if clause.Toward.Text != "" {
		promise += ", toward destinations " + clause.Toward.Text
	}
	return fmt.Sprintf("%s | %s | %s.", clause.After.Text, cmp.Or(strings.Join(conditions, "; "), "always"), promise)
}

// tableOf has a row for each clause. Neighbours with the same clauses share their rows.
func tableOf(subjects []Subject) string {
	type group struct{ names, rows []string }
	var groups []group
	for _, subject := range subjects {
		var rows []string
		for _, clause := range subject.Clauses {
			rows = append(rows, cellsOf(clause))
		}
		if rows == nil {
			continue
		}
		if len(groups) == 0 || !slices.Equal(rows, groups[len(groups)-1].rows) {
			groups = append(groups, group{rows: rows})
		}
		last := &groups[len(groups)-1]
		last.names = append(last.names, "`"+subject.Name+"`")
	}
	table := tableHead
	for _, g := range groups {
		names := strings.Join(g.names, ", ")
		for _, row := range g.rows {
			table += fmt.Sprintf("| %s | %s |\n", names, row)
			names = "the same"
		}
	}
	return table
}

func TestTheManualStatesTheGuaranteesThatTrialsAreJudgedBy(t *testing.T) {
	var subjects []Subject
	modes := slices.Clone(trial.Modes())
	for _, d := range drivers.Builtin() {
		modes = append(modes, d.Modes()...)
	}
	for _, mode := range modes {
		subjects = append(subjects, Subject{mode.Name, &mode.Guarantee})
	}
	for _, repair := range routing.Repairs {
		subjects = append(subjects, Subject{repair.Name, repair.Guarantee})
	}
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "mechanisms", "choosing.md"))
	require.NoError(t, err)
	written := regexp.MustCompile(regexp.QuoteMeta(tableHead) + `(\|.*\n)*`).Find(page)
	if want := tableOf(subjects); string(written) != want {
		t.Errorf("the table in choosing.md should be\n%s", want)
	}
	for _, condition := range guarantee.Ordinary {
		require.Contains(t, string(page), condition.Text)
	}
}
