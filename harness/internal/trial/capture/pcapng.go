// Package capture writes a trial's frames as pcapng, and tells its control messages apart.
package capture

import (
	"cmp"
	"fmt"
	"io"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"

	"microloop/harness/internal/lab"
	"microloop/internal/probe"
)

// WritePcapng writes each crossing once, stamped with the unstretched time at which it entered its
// wire. There is an interface for each direction of each link, and of each host's, and one for the audit's checks.
func WritePcapng(w io.Writer, names []string, wiring *lab.Wiring, record *lab.Record, comment string) error {
	options := pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "microloop", Comment: comment}}
	out, err := pcapgo.NewNgWriterInterface(w, describe(names, wiring, 0), options)
	if err != nil {
		return err
	}
	for wire := lab.Wire(1); wire <= auditWire(wiring); wire++ {
		if _, err := out.AddInterface(describe(names, wiring, wire)); err != nil {
			return err
		}
	}
	for crossing, frame := range record.Capture.ByTime {
		info := gopacket.CaptureInfo{
			Timestamp:      record.Epoch.Add(crossing.Entered),
			InterfaceIndex: int(crossing.Wire),
			CaptureLength:  len(frame),
			Length:         len(frame),
		}
		if probe.IsCheck(frame) {
			info.InterfaceIndex = int(auditWire(wiring))
		}
		if err := out.WritePacket(info, frame); err != nil {
			return err
		}
	}
	return cmp.Or(record.Capture.Err(), out.Flush())
}

// Size returns about how many octets WritePcapng writes for some frames.
func Size(frames, octets int64) int64 {
	const blockOctets = 32
	return frames*blockOctets + octets
}

// auditWire numbers the interface of the audit's checks, which follows those of the real wires.
func auditWire(wiring *lab.Wiring) lab.Wire { return lab.Wire(wiring.Wires()) }

func describe(names []string, wiring *lab.Wiring, wire lab.Wire) pcapgo.NgInterface {
	port := pcapgo.NgInterface{LinkType: layers.LinkTypeEthernet, TimestampResolution: 9}
	router := wiring.HostOf(wire)
	switch {
	case wire == auditWire(wiring):
		port.Name = "audit"
		port.Comment = "packets put into one router and taken away as they come out"
	case wiring.IsArc(wire):
		arc := wire.Arc()
		port.Name = names[wiring.Heads[arc]] + " > " + names[wiring.Far(arc)]
		port.Comment = fmt.Sprintf("link %d, delay %v", arc.Link()+1, wiring.Delays[arc.Link()])
	case wire == wiring.Egress(router):
		port.Name = names[router] + " > (host)"
	default:
		port.Name = "(host) > " + names[router]
	}
	return port
}
