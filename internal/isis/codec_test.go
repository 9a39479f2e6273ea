package isis

import (
	"bytes"
	"encoding/hex"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
)

var (
	one = SystemID{5: 1}
	two = SystemID{5: 2}
)

func samples() []PDU {
	lsp := &LSP{
		Entry:    Entry{Lifetime: 1200, ID: NewLSPID(one, 0), Sequence: 7},
		Overload: true, Hostname: "Zürich", ConvergenceMS: 570,
		Prefixes: []Prefix{
			{Prefix: netip.MustParsePrefix("198.19.0.2/31"), Metric: 4, HasIndex: true, Index: 1},
			{Prefix: netip.MustParsePrefix("198.18.0.0/16")},
		},
		Block: LabelBlock{Router: netip.MustParseAddr("198.19.0.2"), First: 16000, Size: 8192},
		Risks: []SharedRisk{{System: two, LocalID: 1, RemoteID: 2, Groups: []uint32{5, 6}}},
	}
	// More than one TLV holds.
	for i := range uint32(30) {
		lsp.Neighbours = append(lsp.Neighbours, Neighbour{
			System:    two,
			Metric:    1<<24 - 2 - i,
			LocalID:   i + 1,
			RemoteID:  9,
			Protected: i%2 == 0,
			Label:     i % 3 * 100_000,
		})
	}
	lsp.Seal()
	entries := slices.Repeat([]Entry{lsp.Entry}, MaxEntries)
	subject := bytes.Repeat([]byte{7}, completionLength)
	return []PDU{
		lsp,
		&SNP{Level: 2, Complete: true, Source: one, First: 3, Last: 1 << 63, Entries: entries},
		&SNP{Level: 2, Source: two, Entries: entries[:1]},
		&Hello{Level2: true, Source: one, HoldSeconds: 3, ThreeWay: &ThreeWay{State: Down, Circuit: 4}},
		&Hello{
			Level2: true, Source: one, HoldSeconds: 3, Address: netip.MustParseAddr("198.18.0.1"),
			ThreeWay: &ThreeWay{State: Up, Circuit: 4, Heard: true, Neighbour: two, NeighbourCircuit: 5},
			Messages: []Message{
				{Kind: Completion, Data: subject, Relay: Relay{From: one, To: two, HopsLeft: 9}},
				{Kind: Completion, Data: subject},
				{Kind: AAH},
				{Kind: AAHAck},
				{Kind: strings.Repeat("k", MaxKind), Data: make([]byte, MaxData)},
				{Kind: "ask"},
			},
		},
	}
}

func TestEveryPDUSurvivesTheWire(t *testing.T) {
	for _, pdu := range samples() {
		frame := Frame([6]byte{2}, pdu.Encode())
		got, err := Decode(Unframe(append(frame, 0, 0, 0)))
		if err != nil || !reflect.DeepEqual(got, pdu) || len(pdu.Encode()) > MaxPDU {
			t.Errorf("sent %+v\n got %+v, %v", pdu, got, err)
		}
	}
}

func TestFramesAreClassified(t *testing.T) {
	for i, want := range []string{"lsp", "csnp", "psnp", "hello", "completion"} {
		if got := Classify(Frame([6]byte{2}, samples()[i].Encode())); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// The octets are an LSP that tshark accepts.
func TestChecksumOfAKnownLSP(t *testing.T) {
	want, _ := hex.DecodeString("831b010014010000003c04b0000000000001000000000001c9a603" +
		"0104034900018101cc160b0000000000020000000a00870900000000200a000001")
	lsp := LSP{
		Entry:      Entry{Lifetime: 1200, ID: NewLSPID(one, 0), Sequence: 1},
		Neighbours: []Neighbour{{System: two, Metric: 10}},
		Prefixes:   []Prefix{{Prefix: netip.MustParsePrefix("10.0.0.1/32")}},
	}
	if got := lsp.Encode(); !bytes.Equal(got, want) {
		t.Errorf("got  %x\nwant %x", got, want)
	}
	want[40]++
	if _, err := Decode(want); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("a changed octet gave %v", err)
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, pdu := range samples() {
		whole := pdu.Encode()
		for length := range len(whole) {
			if _, err := Decode(whole[:length]); err == nil {
				t.Fatalf("%d of the %d octets of a %T were accepted", length, len(whole), pdu)
			}
		}
	}
}

func TestWhichVersionIsNewer(t *testing.T) {
	live := Entry{Lifetime: 9, Sequence: 4}
	purge := Entry{Sequence: 4}
	if live.Compare(Entry{Lifetime: 900, Sequence: 4}) != 0 || purge.Compare(Entry{Sequence: 4}) != 0 {
		t.Error("the time that is left must not decide")
	}
	if purge.Compare(live) <= 0 || live.Compare(purge) >= 0 {
		t.Error("a purge must win at an equal sequence number")
	}
	if purge.Compare(Entry{Lifetime: 1, Sequence: 5}) >= 0 {
		t.Error("a higher sequence number must win over a purge")
	}
}

func FuzzDecode(f *testing.F) {
	for _, pdu := range samples() {
		f.Add(pdu.Encode())
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		// With the checksum mended, mutations reach an LSP's TLVs.
		b = slices.Clone(b)
		if len(b) > flagsAt && b[4] == typeLSP2 {
			seal(b[checksumFrom:], checksumAt-checksumFrom)
		}
		pdu, err := Decode(b)
		if err != nil || len(b) > MaxPDU {
			return
		}
		if _, err := Decode(pdu.Encode()); err != nil {
			t.Errorf("%+v was read, and cannot be read once written: %v", pdu, err)
		}
	})
}
