package speaker

import (
	"time"

	"microloop/internal/isis"
	"microloop/internal/routing"
)

// unsent is the time of sending of an LSP that waits its turn.
const unsent = routing.Never

// flags are what the update process has still to send on one port (ISO 10589, 7.3.15).
type flags struct {
	// srm has the LSPs whose Send Routeing Message flag is set, which the neighbour may lack. Each has
	// the time of its last sending, or unsent.
	srm map[isis.LSPID]time.Duration
	// queue gives the order of sending. It has every unsent LSP of srm, and may have others.
	queue []isis.LSPID
	// ssn has the entries whose Send Sequence Numbers flag is set, which go out in the next PSNP.
	ssn []isis.Entry
	// paced is pending while the next LSP must wait.
	paced *timer
	// outstanding counts the LSPs in flight against the window. It is never negative.
	outstanding int32
	// synchronizing is set from the sending of a CSNP until srm is next empty.
	synchronizing bool
}

func (f *flags) markSRM(id isis.LSPID, sent time.Duration) {
	f.clearSRM(id)
	if f.srm == nil {
		f.srm = map[isis.LSPID]time.Duration{}
	}
	f.srm[id] = sent
}

func (f *flags) clearSRM(id isis.LSPID) {
	if sent, ok := f.srm[id]; ok && sent != unsent {
		f.outstanding = max(0, f.outstanding-1)
	}
	delete(f.srm, id)
	if len(f.srm) == 0 && f.synchronizing {
		// A map never shrinks, and this one has held the whole database.
		f.srm = nil
		f.synchronizing = false
	}
}

// maySend reports whether neither the window nor pacing holds the next LSP back.
func (f *flags) maySend(window int32) bool {
	return f.outstanding < window && !f.paced.pending()
}
