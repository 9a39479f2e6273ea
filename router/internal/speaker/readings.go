package speaker

import (
	"slices"

	"microloop/internal/isis"
	"microloop/internal/routing"
	"microloop/internal/spf"
)

// readings lets simulated routers share what the first of them has made of an LSP. Each would make the
// same of the same octets. A nil one remembers nothing.
type readings struct {
	lsps    map[isis.LSPID]*isis.LSP
	adverts map[spf.Router]reading
}

type reading struct {
	fragments []stored
	advert    *advert
}

func newReadings() *readings {
	return &readings{lsps: map[isis.LSPID]*isis.LSP{}, adverts: map[spf.Router]reading{}}
}

func (r *readings) decode(octets []byte) (isis.PDU, error) {
	if r == nil {
		return isis.Decode(octets)
	}
	if known := r.lsps[isis.PeekID(octets)]; known != nil {
		if again := known.Again(octets); again != nil {
			return again, nil
		}
	}
	pdu, err := isis.Decode(octets)
	if lsp, isLSP := pdu.(*isis.LSP); isLSP {
		r.lsps[lsp.ID] = lsp
	}
	return pdu, err
}

func (r *readings) advert(router spf.Router, lab *routing.Config, fragments []stored) *advert {
	if r == nil {
		return newAdvert(router, lab, fragments)
	}
	known, isKnown := r.adverts[router]
	if !isKnown || !slices.EqualFunc(known.fragments, fragments, saysTheSame) {
		known = reading{slices.Clone(fragments), newAdvert(router, lab, fragments)}
		r.adverts[router] = known
	}
	return known.advert
}

func saysTheSame(a, b stored) bool {
	bothOrNeitherPurged := (a.Lifetime == 0) == (b.Lifetime == 0)
	return a.ID == b.ID && a.Sequence == b.Sequence && bothOrNeitherPurged && a.SameContent(b.LSP)
}
