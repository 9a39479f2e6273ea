package router

// Modes lists the modes that the speaker runs.
func Modes() []string {
	return []string{"plain", "ofib", "ofib-timers", "ofib-shortcut", "ofib-shortcut-dest", "lisf-pipo", "lisf-cycl", "lisf-nofp", "lisf-unin", "increments", "local-delay", "plsn"}
}
