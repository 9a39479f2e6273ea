// Package reports turns results into tables, figures and a page that plays trials again.
package reports

import (
	"io"
	"path"

	"microloop/experiments"
	"microloop/reports/internal/compare"
	"microloop/reports/internal/figures"
	"microloop/reports/internal/page"
	"microloop/reports/internal/playback"
	"microloop/reports/internal/tables"
)

// Run is the results of one experiment.
type Run struct {
	// Dir is the results folder, from which replays are read.
	Dir     string
	Results *experiments.Results
}

// View says how a report shows the modes. Its zero value shows all, under their own names.
type View struct {
	// Modes, unless empty, are the only ones that are shown, in this order. The CSV files of trials keep all.
	Modes []string
	// Labels has the names that are shown for some modes.
	Labels map[string]string
}

// Summary writes, for a terminal, any broken guarantees, a table that compares the modes, the longest
// loops, what became of trials that were invalid or fell back, and the timing that was assumed.
func Summary(w io.Writer, results *experiments.Results) error { return View{}.Summary(w, results) }

// Write puts report.html, figures/, tables/, summary.tex, summary.md and the CSV files into outDir, with the
// runs side by side. It replaces no file until all are ready.
//
// The page plays the 12 worst scenarios, in all modes, among the trials whose Replay is set. Those
// with a broken guarantee are preferred. To have others played, clear Replay in the rest.
func Write(outDir string, runs ...Run) error { return View{}.Write(outDir, runs...) }

// Summary is like the function of that name. It passes over the modes that the results lack.
func (v View) Summary(w io.Writer, results *experiments.Results) error {
	whole, err := compare.New(&compare.Run{Results: results})
	if err != nil {
		return err
	}
	return tables.Terminal(w, whole.Choose(v.Modes, v.Labels))
}

// Write is like the function of that name. It refuses a mode that no run has.
func (v View) Write(outDir string, runs ...Run) error {
	sources := make([]*compare.Run, len(runs))
	for i, r := range runs {
		sources[i] = &compare.Run{Dir: r.Dir, Results: r.Results}
	}
	whole, err := compare.New(sources...)
	if err != nil {
		return err
	}
	if err := whole.CheckChoice(v.Modes, v.Labels); err != nil {
		return err
	}
	files, err := tables.CSV(whole)
	if err != nil {
		return err
	}
	if err := render(files, whole.Choose(v.Modes, v.Labels)); err != nil {
		return err
	}
	return publish(outDir, files)
}

// render adds the content of each file that shows a comparison, by its path.
func render(files map[string][]byte, s *compare.Comparison) error {
	played, err := playback.Load(s)
	if err != nil {
		return err
	}
	drawn, err := figures.Render(s, played)
	if err != nil {
		return err
	}
	files["summary.md"] = tables.Markdown(s)
	files["summary.tex"] = tables.LaTeX(s)
	for name, content := range drawn {
		files[path.Join(figuresDir, name)] = content
	}
	for name, content := range tables.Files(s) {
		files[path.Join(tablesDir, name)] = content
	}
	files["report.html"], err = page.Render(s, played, drawn)
	return err
}
