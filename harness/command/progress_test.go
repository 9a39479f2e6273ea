package command

import (
	"strings"
	"testing"
	"time"
)

func TestTimeLeftIgnoresStartUpAndEarlierRuns(t *testing.T) {
	var log strings.Builder
	now := time.Unix(1, 0)
	p := newProgress(&log, "trials")
	p.now = func() time.Time { return now }
	p.update(90, 100)
	now = now.Add(time.Minute)
	for done := 91; done <= 100; done++ {
		p.update(done, 100)
		now = now.Add(2 * time.Second)
	}
	want := "90 of 100 trials done\n" +
		"91 of 100 trials done\n" +
		"96 of 100 trials done, about 8s left\n" +
		"100 of 100 trials done\n"
	if log.String() != want {
		t.Errorf("got\n%s", &log)
	}
}

func TestANoticeGoesAboveTheProgressLine(t *testing.T) {
	var screen strings.Builder
	p := newProgress(&screen, "trials")
	p.terminal = true
	p.update(0, 2)
	p.notice("Zürich\x1b[2J")
	p.end()
	line := "0 of 2 trials done"
	erased := line + "\r" + strings.Repeat(" ", len(line)) + "\r"
	if want := erased + `Zürich\x1b[2J` + "\n" + erased; screen.String() != want {
		t.Errorf("got %q", &screen)
	}
}

func TestQuickWorkShowsNoProgress(t *testing.T) {
	var log strings.Builder
	now := time.Unix(1, 0)
	p := newProgress(&log, "destinations")
	p.now = func() time.Time { return now }
	update := p.after(patience)
	update(1, 9)
	now = now.Add(patience)
	update(2, 9)
	if log.String() != "2 of 9 destinations done\n" {
		t.Errorf("got %q", log.String())
	}
}
