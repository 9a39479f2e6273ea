package isis

import "slices"

// No codes were assigned to the modes' messages, so they are sub-TLVs of the experimental TLV, under the
// enterprise number kept for documentation (RFC 5612).
const enterprise = 32473

// The sub-TLVs.
const (
	subCompletion = 1
	subAAH        = 2
	subAAHAck     = 3
	// subConvergence, in an LSP, holds the 16-bit milliseconds that the router needs to converge.
	subConvergence = 4
	// subNamed is any other message: the length of its kind, the kind, and the data.
	subNamed = 5
	// subData, in an LSP, holds what the router's mode advertises.
	subData = 6
)

// These kinds of message are oFIB's, and have codes of their own.
const (
	Completion = "completion"
	AAH        = "aah"
	AAHAck     = "aah_ack"
)

// These are the most octets of a message's parts, so that it fits into one TLV.
const (
	MaxKind = 32
	MaxData = 200
)

const (
	completionLength = 30
	relayLength      = 13
)

// Message is one between the modes of two neighbours. A hello carries it.
type Message struct {
	Kind string
	Data []byte
	// Relay is zero unless this is a completion, and the link to the neighbour has failed.
	Relay Relay
}

// Relay addresses a completion message that other routers pass on.
type Relay struct {
	From, To SystemID
	HopsLeft byte
}

func (m Message) appendTo(b []byte) []byte {
	switch m.Kind {
	case AAH:
		return appendExperimental(b, subAAH, nil)
	case AAHAck:
		return appendExperimental(b, subAAHAck, nil)
	case Completion:
		var relay []byte
		if m.Relay != (Relay{}) {
			relay = slices.Concat(m.Relay.From[:], m.Relay.To[:], []byte{m.Relay.HopsLeft})
		}
		return appendExperimental(b, subCompletion, slices.Concat(m.Data, relay))
	}
	return appendExperimental(b, subNamed, slices.Concat([]byte{byte(len(m.Kind))}, []byte(m.Kind), m.Data))
}

func (h *Hello) readMessage(code byte, v []byte) error {
	var m Message
	switch code {
	case subAAH:
		m.Kind = AAH
	case subAAHAck:
		m.Kind = AAHAck
	case subCompletion:
		if len(v) == completionLength+relayLength {
			rest := v[completionLength:]
			m.Relay = Relay{From: SystemID(rest), To: SystemID(rest[6:]), HopsLeft: rest[12]}
		} else if len(v) != completionLength {
			return errLength
		}
		m.Kind = Completion
		m.Data = slices.Clone(v[:completionLength])
	case subNamed:
		if len(v) == 0 || len(v) <= int(v[0]) {
			return errLength
		}
		m.Kind = string(v[1:][:v[0]])
		m.Data = append(m.Data, v[1:][v[0]:]...)
		// Those with codes of their own are never sent by name.
		if m.Kind == Completion || m.Kind == AAH || m.Kind == AAHAck {
			return nil
		}
	default:
		return nil
	}
	h.Messages = append(h.Messages, m)
	return nil
}

func appendExperimental(b []byte, code byte, value []byte) []byte {
	content := be.AppendUint32(nil, enterprise)
	content = appendTLV(content, code, value...)
	return appendTLV(b, tlvExperimental, content...)
}

func eachExperimental(value []byte, visit func(code byte, value []byte) error) error {
	if len(value) < 4 || be.Uint32(value) != enterprise {
		return nil
	}
	return eachTLV(value[4:], visit)
}
