package command

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"microloop/experiments"
	"microloop/internal/event"
)

// mostLoopsShown keeps an event's lines on a screen. The results have all.
const mostLoopsShown = 8

func eventCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "event EVENT",
		Short: "Apply an event to the lab that is up",
		Long: `Apply an event to the lab that "microloop up" has started. Once the network has settled,
print its convergence and its loops, and those that your own packets met.

Each event finds the network as the last one left it. What is drained stays connected until it fails or is brought up.

Exit status: 0 success, 2 bad input or no lab, 3 the lab failed or the network did not settle on the right routes.`,
		Example: `  microloop event link-down IPLS KSCY
  microloop event 'link-fail DNVR KSCY; at 2s link-up DNVR KSCY'`,
	}
	lab := addLabName(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the trial as results.json has it")
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return applyEvent(cmd, *lab, args, asJSON) }
	return cmd
}

func applyEvent(cmd *cobra.Command, lab string, words []string, asJSON bool) error {
	text := event.Join(words...)
	if len(words) == 1 {
		text = words[0]
	}
	if strings.TrimSpace(text) == "" {
		return errors.New("name an event, as in `microloop event link-down IPLS KSCY`")
	}
	answer, err := askLab(cmd.Context(), lab, labRequest{Event: text})
	applied := answer.Applied
	if applied == nil && cmd.Context().Err() != nil {
		return fmt.Errorf("%w; the event goes on in the lab, and the next one waits for it", err)
	}
	if applied == nil {
		return err
	}
	if asJSON {
		err = errors.Join(err, json.NewEncoder(cmd.OutOrStdout()).Encode(applied.Trial))
	} else {
		fmt.Fprint(cmd.OutOrStdout(), printableLines(describeEvent(&applied.Trial)))
	}
	if err == nil && !applied.Sound {
		return statusError{exitLab, errors.New("the event was applied, and its figures cannot be trusted")}
	}
	return err
}

func describeEvent(t *experiments.Trial) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s\n  convergence: %.1f ms, with %d FIB writes\n", t.Scenario, t.ConvergenceMS, t.FIBWrites)
	fmt.Fprintf(&text, "  disruption:  %.1f ms for the worst pair\n", t.DisruptionMS)
	fmt.Fprintf(&text, "  loops:       %d, for %.1f ms in all\n", len(t.Loops), t.LoopMS)
	text.WriteString(someOf(t.Loops, func(loop experiments.Loop) string {
		routers := strings.Join(loop.Routers, ", ")
		const format = "toward %s over %s, from %.1f to %.1f ms"
		return fmt.Sprintf(format, loop.Destination, routers, loop.StartMS, loop.EndMS)
	}))
	if t.CutOff.Pairs > 0 {
		fmt.Fprintf(&text, "  cut off:     %d pairs, which these figures leave out\n", t.CutOff.Pairs)
	}
	own := t.OwnPackets
	fmt.Fprintf(&text, "  own packets: %d sent by hosts, %d looped", own.Sent, own.Looped)
	if own.Shed > 0 {
		fmt.Fprintf(&text, ", %d more dropped for lack of room", own.Shed)
	}
	text.WriteString("\n" + describeOwnLoops(own.Loops))
	if t.Fallback != "" {
		fmt.Fprintf(&text, "  fallback:    %s\n", t.Fallback)
	}
	for _, problem := range t.Problems {
		fmt.Fprintf(&text, "  invalid:     %s\n", problem)
	}
	return text.String()
}

func describeOwnLoops(loops []experiments.OwnLoop) string {
	return someOf(loops, func(loop experiments.OwnLoop) string {
		routers := strings.Join(loop.Routers, ", ")
		return fmt.Sprintf("%d toward %s looped over %s", loop.Packets, loop.Destination, routers)
	})
}

// someOf gives each of the first few loops an indented line.
func someOf[Loop any](loops []Loop, describe func(Loop) string) (lines string) {
	for _, loop := range loops[:min(len(loops), mostLoopsShown)] {
		lines += "    " + describe(loop) + "\n"
	}
	if len(loops) > mostLoopsShown {
		lines += fmt.Sprintf("    and %d more\n", len(loops)-mostLoopsShown)
	}
	return lines
}
