package isis

import "net/netip"

// AdjacencyState is a state of the three-way handshake (RFC 5303).
type AdjacencyState byte

// The states, with their values on the wire.
const (
	Up AdjacencyState = iota
	Initializing
	Down
)

// Hello keeps an adjacency alive, and carries oFIB's messages.
type Hello struct {
	LAN         bool
	Level2      bool
	Source      SystemID
	HoldSeconds uint16
	Address     netip.Addr
	// ThreeWay is nil from a router that knows only the two-way handshake.
	ThreeWay *ThreeWay
	Messages []Message
}

// ThreeWay is the sender's side of the handshake.
type ThreeWay struct {
	State   AdjacencyState
	Circuit uint32
	// Heard reports whether Neighbour and NeighbourCircuit are set.
	Heard            bool
	Neighbour        SystemID
	NeighbourCircuit uint32
}

const circuitLevel2 = 2

// Encode returns a point-to-point level-2 hello.
func (h *Hello) Encode() []byte {
	b := begin(typeHello)
	b[8] = circuitLevel2
	copy(b[9:], h.Source[:])
	be.PutUint16(b[15:], h.HoldSeconds)
	b = appendArea(b)
	if h.Address.Is4() {
		b = appendTLV(b, tlvAddress, h.Address.AsSlice()...)
	}
	if w := h.ThreeWay; w != nil {
		value := be.AppendUint32([]byte{byte(w.State)}, w.Circuit)
		if w.Heard {
			value = append(value, w.Neighbour[:]...)
			value = be.AppendUint32(value, w.NeighbourCircuit)
		}
		b = appendTLV(b, tlvThreeWay, value...)
	}
	for _, m := range h.Messages {
		b = m.appendTo(b)
	}
	return finish(b)
}

func decodeHello(kind byte, b, tlvs []byte) (PDU, error) {
	h := &Hello{
		LAN:         kind != typeHello,
		Level2:      b[8]&circuitLevel2 != 0,
		Source:      SystemID(b[9:]),
		HoldSeconds: be.Uint16(b[15:]),
	}
	if err := eachTLV(tlvs, h.read); err != nil {
		return nil, err
	}
	return h, nil
}

func (h *Hello) read(code byte, value []byte) error {
	switch code {
	case tlvAddress:
		if len(value) < 4 {
			return errLength
		}
		h.Address = netip.AddrFrom4([4]byte(value))
	case tlvThreeWay:
		return h.readThreeWay(value)
	case tlvExperimental:
		return eachExperimental(value, h.readMessage)
	}
	return nil
}

func (h *Hello) readThreeWay(value []byte) error {
	n := len(value)
	// The TLV may end after the state, the circuit, the neighbour or the neighbour's circuit.
	endsAfterField := n == 1 || n == 5 || n == 11 || n == 15
	if !endsAfterField || value[0] > byte(Down) {
		return errLength
	}
	h.ThreeWay = &ThreeWay{State: AdjacencyState(value[0])}
	if n >= 5 {
		h.ThreeWay.Circuit = be.Uint32(value[1:])
	}
	if n == 15 {
		h.ThreeWay.Heard = true
		h.ThreeWay.Neighbour = SystemID(value[5:])
		h.ThreeWay.NeighbourCircuit = be.Uint32(value[11:])
	}
	return nil
}
