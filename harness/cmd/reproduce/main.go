//go:build tools

// Reproduce prints the tables of docs/evidence from the folders that `make reproduce` leaves.
package main

import (
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"strings"

	"microloop/experiments"
	"microloop/internal/bug"
)

// sections says which experiments each table is made from.
var sections = []struct {
	title       string
	print       func(io.Writer, []network)
	experiments []string
}{
	{
		title:       "oFIB: ranks",
		print:       printRanks,
		experiments: ofibExperiments,
	},
	{
		title:       "oFIB: convergence in ms, median / worst",
		print:       printConvergence,
		experiments: ofibExperiments,
	},
	{
		title:       "oFIB: updates that take a shortcut",
		print:       printShortcuts,
		experiments: ofibExperiments,
	},
	{
		title:       "LISF: Table 1",
		print:       printTable1,
		experiments: []string{"lisf-table-1"},
	},
	{
		title:       "LISF: section 6.1",
		print:       printSingleFailures,
		experiments: []string{"lisf-single-failures"},
	},
	{
		title:       "LISF: section 6.2, delivery / drop / loop in % of each trial's own convergence time",
		print:       printRatios,
		experiments: []string{"lisf-abilene", "lisf-rocketfuel"},
	},
	{
		title:       "LISF: section 6.2, loop ratio in % by the order of FIB writes",
		print:       printLoopRatiosByOrder,
		experiments: []string{"lisf-one-delay"},
	},
	{
		title:       "LISF: Tables 11 and 12, looping probability",
		print:       printLoopingProbability,
		experiments: []string{"lisf-multiple-failures"},
	},
	{
		title:       "LISF: Tables 11 and 12, undeliverable pairs in %",
		print:       printUndeliverable,
		experiments: []string{"lisf-multiple-failures"},
	},
	{
		title:       "Increments: Table III",
		print:       printSequenceLengths,
		experiments: []string{"increments-table-3"},
	},
	{
		title:       "Increments: Table IV, in ms",
		print:       printComputingTimes,
		experiments: []string{"increments-table-3"},
	},
	{
		title:       "All modes",
		print:       printAllModes,
		experiments: []string{"all-modes"},
	},
	{
		title:       "Then and now: mean loop / disruption / convergence in ms, planned and then sudden",
		print:       printThenAndNow,
		experiments: []string{"then-and-now", "then-and-now-public"},
	},
	{
		title:       "Then and now: the same for failures that TI-LFA protects, under other timing",
		print:       func(w io.Writer, networks []network) { printTimesByVariant(w, networks, true) },
		experiments: []string{"then-and-now-timing"},
	},
}

var ofibExperiments = []string{"ofib-abilene", "ofib-geant", "ofib-rocketfuel"}

func main() { bug.Main("reproduce", printSections) }

func printSections() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: reproduce FOLDER")
	}
	for _, section := range sections {
		var networks []network
		for _, name := range section.experiments {
			results, err := experiments.ReadResults(filepath.Join(os.Args[1], name))
			if err != nil {
				log.Fatal(err)
			}
			some, err := split(results)
			if err != nil {
				log.Fatalf("%s: %v", name, err)
			}
			networks = append(networks, some...)
		}
		fmt.Printf("## %s\n\n", section.title)
		section.print(os.Stdout, networks)
		fmt.Println()
	}
}

func header(w io.Writer, cells ...string) {
	row(w, cells...)
	fmt.Fprintln(w, strings.Repeat("|---", len(cells))+"|")
}

func row(w io.Writer, cells ...string) { fmt.Fprintln(w, "|", strings.Join(cells, " | "), "|") }
