package command

import (
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"microloop/harness/internal/study/slurm"
)

func TestAShardThatShowsLateIsWaitedFor(t *testing.T) {
	array := slurm.Array{Dir: t.TempDir(), Shards: 1}
	results := filepath.Join(array.Folders()[0], "results.json")
	time.AfterFunc(100*time.Millisecond, func() {
		_ = os.Mkdir(filepath.Dir(results), 0o700)
		_ = os.WriteFile(results, nil, 0o600)
	})
	if missing := awaitShards(t.Context(), array, newProgress(io.Discard, "")); missing != nil {
		t.Errorf("the shards %v are taken as unfinished", missing)
	}
}
