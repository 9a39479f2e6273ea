package isis

import (
	"bytes"
	"slices"
)

// MaxPDU is the largest PDU that an Ethernet frame carries.
const MaxPDU = 1497

const frameHeader = 17

var (
	allRouters = []byte{0x09, 0x00, 0x2b, 0x00, 0x00, 0x05}
	llc        = []byte{0xfe, 0xfe, 0x03}
)

// Frame wraps an encoded PDU in 802.3 and LLC.
func Frame(source [6]byte, pdu []byte) []byte { return AppendFrame(nil, source, pdu) }

// AppendFrame appends what Frame returns.
func AppendFrame(frame []byte, source [6]byte, pdu []byte) []byte {
	frame = slices.Grow(frame, frameHeader+len(pdu))
	frame = append(frame, allRouters...)
	frame = append(frame, source[:]...)
	frame = be.AppendUint16(frame, uint16(len(llc)+len(pdu)))
	frame = append(frame, llc...)
	return append(frame, pdu...)
}

// Unframe returns the PDU in an Ethernet frame, or nil if it holds none.
func Unframe(frame []byte) []byte {
	const jumboLLC = 0x8870
	if len(frame) <= frameHeader || !bytes.Equal(frame[14:frameHeader], llc) || frame[frameHeader] != discriminator {
		return nil
	}
	if length := be.Uint16(frame[12:]); length > MaxPDU+3 && length != jumboLLC {
		return nil
	}
	return frame[frameHeader:]
}

// Classify names what a frame holds: "lsp", "csnp", "psnp", "hello", or for a hello with a
// mode's message the kind of that. It returns "" for anything else.
func Classify(frame []byte) string {
	b := Unframe(frame)
	if len(b) < commonLength {
		return ""
	}
	switch b[4] {
	case typeLSP2:
		return "lsp"
	case typeCSNP2:
		return "csnp"
	case typePSNP2:
		return "psnp"
	}
	pdu, _ := Decode(b)
	hello, ok := pdu.(*Hello)
	switch {
	case !ok:
		return ""
	case len(hello.Messages) > 0:
		return hello.Messages[0].Kind
	}
	return "hello"
}
