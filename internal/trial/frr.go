package trial

import "strings"

// FRRModes lists the modes in which every router runs FRR.
var FRRModes = []string{"frr-isis", "frr-ospf", "frr-isis-increments", "frr-ospf-increments"}

// AllFRR reports whether the mode is one of FRRModes.
func (s Spec) AllFRR() bool { return strings.HasPrefix(s.Mode, "frr-") }

// NeedsFRR reports whether any router runs FRR.
func (s Spec) NeedsFRR() bool { return s.AllFRR() || len(s.FRR) > 0 }
