// Package page writes report.html: one file that needs no other, and no network.
package page

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io/fs"
	"strings"

	"microloop/experiments"
	"microloop/internal/display"
	"microloop/reports/internal/compare"
	"microloop/reports/internal/playback"
	"microloop/reports/internal/tables"
)

//go:embed page.html page.css script/*.js
var sources embed.FS

// pageReasons is how many reasons for broken guarantees, invalid trials or fallbacks are listed.
const pageReasons = 10

// content is what page.html is filled with.
type content struct {
	Title       string
	Alarm       *alarm
	Results     []result
	Assumptions []string
	Events      []tables.Table
	Groups      []groupTables
	Notes       []tables.Note
	Trust       tables.Table
	Attempts    []tables.Table
	Runs        []runFacts
	Data        *data
	Style       template.CSS
	Script      template.JS
	ScriptHash  string
}

type groupTables struct {
	Label       string
	Overviews   []tables.Table
	Costs       []tables.Table
	Differences []tables.Table
}

type runFacts struct {
	Provenance, Description, Command string
	Hosts                            []experiments.Host
}

// Render returns the page. It is given the figures' files.
func Render(s *compare.Comparison, played [][]*playback.Playback, drawn map[string][]byte) ([]byte, error) {
	c := content{
		Results:     resultsOf(s, drawn),
		Assumptions: tables.Assumptions(s),
		Events:      tables.Events(s),
		Title:       compare.Printable(s.Title()),
		Alarm:       newAlarm(s, played),
		Notes:       tables.Notes(s, pageReasons),
		Trust:       tables.Trust(s),
		Attempts:    tables.Attempts(s),
	}
	for _, g := range s.Groups {
		c.Groups = append(c.Groups, groupTables{
			Label:       compare.Printable(g.Label()),
			Overviews:   tables.Overviews(s, g),
			Costs:       tables.Costs(g),
			Differences: tables.Differences(g),
		})
	}
	for _, r := range s.Runs {
		c.Runs = append(c.Runs, runFacts{
			Provenance:  tables.Provenance(r),
			Description: r.Experiment.Description,
			Command:     "microloop run " + shellPath(r.Dir),
			Hosts:       append([]experiments.Host{r.Host}, r.OtherHosts...),
		})
	}
	var err error
	if c.Data, err = collect(s, played); err != nil {
		return nil, err
	}
	if err := c.addSources(); err != nil {
		return nil, err
	}
	frame, err := template.ParseFS(sources, "page.html")
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = frame.Execute(&out, c)
	return out.Bytes(), err
}

// addSources joins the script's files, which only declare things, and has the page call main.
func (c *content) addSources() error {
	names, err := fs.Glob(sources, "script/*.js")
	if err != nil {
		return err
	}
	script := []byte("'use strict';\n")
	for _, name := range names {
		part, err := sources.ReadFile(name)
		if err != nil {
			return err
		}
		script = append(script, part...)
	}
	script = append(script, "main();\n"...)
	// A browser hashes the script after it has made the line ends uniform.
	script = bytes.ReplaceAll(script, []byte("\r\n"), []byte("\n"))
	hash := sha256.Sum256(script)
	c.Script = template.JS(script)
	c.ScriptHash = base64.StdEncoding.EncodeToString(hash[:])
	style, err := sources.ReadFile("page.css")
	c.Style = template.CSS(style)
	return err
}

// shellPath writes a folder so that the command can be pasted. A bare name gets ./ before it, or
// it might be taken for a flag or a built-in experiment.
func shellPath(dir string) string {
	isBareName := !strings.ContainsAny(dir, `/\`) && dir != "."
	if isBareName || strings.HasPrefix(dir, "-") {
		dir = "./" + dir
	}
	return display.ShellWord(dir)
}
