package speaker

import (
	"maps"
	"math"
	"slices"
	"time"

	"microloop/internal/isis"
	"microloop/internal/timing"
)

// updateProcess keeps the link-state database, and floods it (ISO 10589, 7.3.15 to 7.3.17).
type updateProcess struct {
	*local
	ports ports
	// flags has an entry for each port, which is empty unless the port's adjacency is up.
	flags    []flags
	database database
	// arrived has the LSPs that wait to be handled, oldest first.
	arrived         []arrival
	floodTimer      *timer
	retransmitTimer *timer

	originator originator
	listener   updateListener
}

type updateListener interface {
	// lspChanged is called when the database has taken in a newer LSP of a system.
	lspChanged(isis.SystemID)
}

// originator is what the update process needs of the one that issues the router's own LSPs.
type originator interface {
	// reclaim supersedes an entry if it is a stray version of the router's own LSP, and reports whether it was.
	reclaim(entry isis.Entry) bool
	// reissue floods one of the router's own LSPs with a sequence number above the one given.
	reissue(lsp isis.LSP, above uint32)
	// confirm is called when an LSP is known to be its originator's latest.
	confirm(id isis.LSPID)
}

type arrival struct {
	port *port
	lsp  *isis.LSP
}

func (u *updateProcess) clearFlags(p *port) { u.flags[p.index] = flags{} }

// restart begins again with a database, and with nothing to handle or to send.
func (u *updateProcess) restart(db database) {
	u.database = db
	u.arrived = nil
	clear(u.flags)
}

func (u *updateProcess) awaitsAcknowledgement() bool {
	for i := range u.flags {
		if len(u.flags[i].srm) > 0 {
			return true
		}
	}
	return false
}

// setSRM has an LSP sent to the neighbour until it is acknowledged.
func (u *updateProcess) setSRM(p *port, id isis.LSPID) {
	f := &u.flags[p.index]
	if p.up() && f.srm[id] != unsent {
		f.markSRM(id, unsent)
		f.queue = append(f.queue, id)
		u.scheduleFlooding()
	}
}

// setSSN acknowledges an LSP or, with an older entry, asks for it. It clears the LSP's SRM flag.
func (u *updateProcess) setSSN(p *port, entry isis.Entry) {
	f := &u.flags[p.index]
	f.clearSRM(entry.ID)
	if p.up() {
		f.ssn = append(f.ssn, entry)
		u.scheduleFlooding()
	}
}

// synchronize describes the database to a new neighbour (7.3.17). The neighbour's own CSNP settles
// each LSP or calls for it; if that is lost, retransmission sends them all.
func (u *updateProcess) synchronize(p *port) {
	f := &u.flags[p.index]
	if len(f.srm) == 0 {
		f.srm = make(map[isis.LSPID]time.Duration, u.database.len())
	}
	room := min(u.database.len(), isis.MaxEntries)
	csnp := isis.SNP{Complete: true, Source: u.system, Entries: make([]isis.Entry, 0, room)}
	for i, e := range u.database.all() {
		f.markSRM(e.ID, u.timers.now)
		csnp.Entries = append(csnp.Entries, e.entry(u.timers.now))
		if len(csnp.Entries) == isis.MaxEntries && i+1 < u.database.len() {
			csnp.Last = e.ID
			u.send(p, csnp.Encode())
			csnp.First = e.ID + 1
			csnp.Entries = csnp.Entries[:0]
		}
	}
	csnp.Last = math.MaxUint64
	u.send(p, csnp.Encode())
	f.synchronizing = true
	u.scheduleFlooding()
}

// decode spares the work on an LSP that the database has, as it has most of those that arrive.
func (u *updateProcess) decode(octets []byte) (isis.PDU, error) {
	if known, found := u.database.find(isis.PeekID(octets)); found {
		if again := known.Again(octets); again != nil {
			return again, nil
		}
	}
	return u.readings.decode(octets)
}

func (u *updateProcess) receiveLSP(p *port, lsp *isis.LSP) {
	if p.up() && lsp.Level == 2 {
		u.arrived = append(u.arrived, arrival{p, lsp})
		u.timers.after(u.pace.modelled[timing.LSP], u.handleNextLSP)
	}
}

// handleAllLSPs handles the LSPs that have arrived, for when their timers have been stopped.
func (u *updateProcess) handleAllLSPs() {
	for len(u.arrived) > 0 {
		u.handleNextLSP()
	}
}

// handleNextLSP is the action on receipt of an LSP (7.3.15.1).
func (u *updateProcess) handleNextLSP() {
	p := u.arrived[0].port
	lsp := u.arrived[0].lsp
	if len(u.arrived) == 1 {
		u.arrived = u.arrived[:0]
	} else {
		u.arrived = u.arrived[1:]
	}
	if lsp.Sequence == 0 || u.originator.reclaim(lsp.Entry) {
		return
	}
	known, found := u.database.find(lsp.ID)
	switch {
	case found && lsp.Compare(known.Entry) < 0:
		u.setSRM(p, lsp.ID)
	case found && lsp.Compare(known.Entry) == 0:
		u.setSSN(p, lsp.Entry)
	case !found && lsp.Lifetime == 0:
		// The purge of an unknown LSP is acknowledged, and not kept.
		u.setSSN(p, lsp.Entry)
	default:
		u.accept(lsp)
		u.setSSN(p, lsp.Entry)
	}
}

// receiveSNP is the action on receipt of a sequence numbers PDU (7.3.15.2).
func (u *updateProcess) receiveSNP(p *port, snp *isis.SNP) {
	if !p.up() || snp.Level != 2 || snp.Source != p.system {
		return
	}
	for _, entry := range snp.Entries {
		u.compare(p, entry)
	}
	if snp.Complete {
		for _, e := range u.database.between(snp.First, snp.Last) {
			listed := slices.ContainsFunc(snp.Entries, func(entry isis.Entry) bool { return entry.ID == e.ID })
			if !listed {
				u.setSRM(p, e.ID)
			}
		}
	}
	if len(u.flags[p.index].queue) > 0 {
		u.scheduleFlooding()
	}
}

// compare acts on the version of an LSP that a neighbour says it has.
func (u *updateProcess) compare(p *port, entry isis.Entry) {
	if u.originator.reclaim(entry) {
		return
	}
	known, found := u.database.find(entry.ID)
	switch {
	case !found:
		if entry.Lifetime != 0 && entry.Sequence != 0 {
			u.setSSN(p, isis.Entry{ID: entry.ID, Lifetime: entry.Lifetime, Checksum: entry.Checksum})
		}
	case entry.Compare(known.Entry) < 0:
		u.setSRM(p, entry.ID)
	case entry.Compare(known.Entry) > 0:
		u.setSSN(p, known.entry(u.timers.now))
	default:
		u.flags[p.index].clearSRM(entry.ID)
		if p.unconfirmed && entry.Checksum == known.Checksum {
			u.originator.confirm(entry.ID)
		}
	}
}

// accept stores a newer LSP, floods it and makes it known.
func (u *updateProcess) accept(lsp *isis.LSP) {
	u.database.put(u.timers.now, lsp)
	for _, p := range u.ports {
		u.setSRM(p, lsp.ID)
	}
	u.listener.lspChanged(lsp.ID.System())
	u.originator.confirm(lsp.ID)
}

func (u *updateProcess) purge(entry isis.Entry) {
	lsp := &isis.LSP{Entry: isis.Entry{ID: entry.ID, Sequence: entry.Sequence}}
	lsp.Seal()
	u.accept(lsp)
}

// age refreshes the router's own LSPs, purges those that have expired and forgets old purges (7.3.16.4).
func (u *updateProcess) age() {
	now := u.timers.now
	if u.database.soonest-now > refreshAt {
		return
	}
	u.database.remove(func(e stored) bool { return e.expires <= now && e.Lifetime == 0 })
	for _, e := range u.database.all() {
		if e.expires-now > refreshAt || e.Lifetime == 0 {
			continue
		}
		if e.ID.System() == u.system {
			u.originator.reissue(*e.Whole(), e.Sequence)
		} else if e.expires <= now {
			u.purge(e.Entry)
		}
	}
}

// scheduleFlooding has what is due sent, at the earliest when all else of this instant is done.
func (u *updateProcess) scheduleFlooding() {
	if !u.floodTimer.pending() {
		u.floodTimer = u.timers.after(u.pace.floodWait, u.flood)
	}
}

// flood acts on the flags of every port (7.3.15.4 and 7.3.15.5).
func (u *updateProcess) flood() {
	for _, p := range u.ports {
		f := &u.flags[p.index]
		sent := 0
		for sent < len(f.queue) && f.maySend(u.pace.window) {
			u.sendLSP(p, f.queue[sent])
			sent++
		}
		if sent == len(f.queue) && sent <= keptOutput {
			f.queue = f.queue[:0]
		} else {
			f.queue = f.queue[sent:]
		}
		for entries := range slices.Chunk(f.ssn, isis.MaxEntries) {
			psnp := isis.SNP{Source: u.system, Entries: entries}
			u.send(p, psnp.Encode())
		}
		f.ssn = f.ssn[:0]
	}
	if !u.retransmitTimer.pending() && u.awaitsAcknowledgement() {
		u.retransmitTimer = u.timers.periodically(u.pace.retransmitWait, u.retransmit)
	}
}

func (u *updateProcess) sendLSP(p *port, id isis.LSPID) {
	f := &u.flags[p.index]
	if f.srm[id] != unsent {
		return
	}
	e, found := u.database.find(id)
	if !found {
		f.clearSRM(id)
		return
	}
	f.srm[id] = u.timers.now
	f.outstanding++
	u.room.pdu = e.AppendFlooded(u.room.pdu[:0], e.entry(u.timers.now).Lifetime)
	u.send(p, u.room.pdu)
	if pause := u.pace.modelled[timing.Pacing]; pause > 0 {
		f.paced = u.timers.after(pause, u.scheduleFlooding)
	}
}

func (u *updateProcess) retransmit() {
	overdue := u.timers.now - u.pace.retransmitWait
	for _, p := range u.ports {
		f := &u.flags[p.index]
		for _, id := range slices.Sorted(maps.Keys(f.srm)) {
			if f.srm[id] <= overdue {
				u.setSRM(p, id)
			}
		}
	}
	u.flood()
}
