package sweep

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"

	"microloop/internal/event"
	"microloop/internal/suggest"
	"microloop/topologies"
)

const largestSet = 64

var sampledKinds = []string{
	"link-fail", "router-fail", "link-silent", "link-down", "link-up", "router-down", "router-up",
	"router-silent", "router-overload",
}

// sample writes out `sample N of K KIND`: N different sets of K links or routers, each set as likely
// as any other. A larger N keeps the sets of a smaller one.
func sample(t *topologies.Topology, words []string, seed uint64) (texts []string, notice string, err error) {
	if len(words) != 4 || words[1] != "of" {
		return nil, "", errors.New("write a sample as in `sample 500 of 2 link-fail`, for 500 pairs of links")
	}
	kind := event.Kind(words[3])
	if !slices.Contains(sampledKinds, words[3]) {
		return nil, "", fmt.Errorf("%q cannot be sampled%s", kind, suggest.Hint(words[3], sampledKinds))
	}
	wanted, err := strconv.Atoi(words[0])
	if err != nil || wanted < 1 || wanted > MostTrials {
		return nil, "", fmt.Errorf("the number of scenarios is %q, and must be from 1 to %d", words[0], MostTrials)
	}
	all := targets(t, kind)
	among := len(all)
	size, err := strconv.Atoi(words[2])
	most := min(among, largestSet)
	if err != nil || size < 1 || size > most {
		return nil, "", fmt.Errorf("the number of simultaneous events is %q, and must be from 1 to %d here",
			words[2], most)
	}
	if exist := new(big.Int).Binomial(int64(among), int64(size)); exist.Cmp(big.NewInt(int64(wanted))) < 0 {
		wanted = int(exist.Int64())
		notice = fmt.Sprintf("%s: only %d sets of %d exist for %s, so all of them run", t.Name, wanted, size, kind)
	}
	ownSeed := sha256.Sum256(fmt.Appendf(nil, "sample %d %d %d", seed, size, among))
	source := rand.New(rand.NewChaCha8(ownSeed))
	var sets [][]int
	seen := map[string]bool{}
	for len(sets) < wanted {
		set := drawSet(source, among, size)
		if key := fmt.Sprint(set); !seen[key] {
			seen[key] = true
			sets = append(sets, set)
		}
	}
	slices.SortFunc(sets, slices.Compare)
	for _, set := range sets {
		texts = append(texts, simultaneous(kind, all, set))
	}
	return texts, notice, nil
}

// drawSet is Floyd's algorithm for a uniform subset.
func drawSet(source *rand.Rand, among, size int) []int {
	set := make([]int, 0, size)
	for last := among - size; last < among; last++ {
		pick := source.IntN(last + 1)
		if slices.Contains(set, pick) {
			pick = last
		}
		set = append(set, pick)
	}
	slices.Sort(set)
	return set
}
