package reports_test

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"microloop/internal/testenv"
	"microloop/reports"
	"microloop/reports/internal/browser"
)

// chromium is started once per test, as that takes longer than anything done in it.
type chromium struct {
	tab        context.Context
	guard      sync.Mutex
	complaints []string
}

func startChromium(t *testing.T) *chromium {
	tab, stop := browser.Start(context.WithoutCancel(t.Context()), testenv.Tool(t, browser.Program()))
	t.Cleanup(stop)
	c := &chromium{tab: tab}
	require.NoError(t, chromedp.Listen(tab, c.hear))
	return c
}

// hear takes any of the protocol's events, which share no type.
func (c *chromium) hear(event any) {
	c.guard.Lock()
	defer c.guard.Unlock()
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		c.complaints = append(c.complaints, "exception: "+e.ExceptionDetails.Exception.Description)
	case *runtime.EventConsoleAPICalled:
		c.complaints = append(c.complaints, fmt.Sprint("console: ", e.Type))
	case *log.EventEntryAdded:
		c.complaints = append(c.complaints, "log: "+e.Entry.Text)
	case *network.EventRequestWillBeSent:
		if url := e.Request.URL; !strings.HasSuffix(url, "/report.html") && !strings.HasPrefix(url, "data:") {
			c.complaints = append(c.complaints, "request: "+url)
		}
	}
}

// heard returns the console messages, exceptions and requests since the last call.
func (c *chromium) heard() []string {
	c.guard.Lock()
	defer c.guard.Unlock()
	complaints := c.complaints
	c.complaints = nil
	return complaints
}

type page struct {
	*chromium
	t *testing.T
}

// open is openFolded for a reader who then unfolds everything.
func (c *chromium) open(t *testing.T, runs ...reports.Run) page {
	p := c.openFolded(t, runs...)
	evaluate[chromedp.Void](p, `document.querySelectorAll('details').forEach((fold) => { fold.open = true; })`)
	return p
}

// openFolded shows a report, and fails the test at its end if the page has complained or fetched anything.
func (c *chromium) openFolded(t *testing.T, runs ...reports.Run) page {
	t.Cleanup(func() { assert.Empty(t, c.heard()) })
	require.NoError(t, browser.Open(c.tab, filepath.Join(written(t, runs...), "report.html")))
	return page{c, t}
}

func evaluate[T any](p page, format string, args ...any) T {
	p.t.Helper()
	value, err := chromedp.Run(p.tab, chromedp.Evaluate[T](fmt.Sprintf(format, args...)))
	require.NoError(p.t, err)
	return value
}

func (p page) texts(selector string) []string {
	p.t.Helper()
	return evaluate[[]string](p, `[...document.querySelectorAll(%q)].map((e) => e.textContent)`, selector)
}

func (p page) count(selector string) int { return len(p.texts(selector)) }

// looping names the routers that one side of the replay marks as in a loop.
func (p page) looping(side int) []string {
	p.t.Helper()
	halos := fmt.Sprintf(".side:nth-child(%d) .halo.looping", side)
	return evaluate[[]string](p, `[...document.querySelectorAll(%q)].map((e) => e.parentNode.dataset.router)`, halos)
}

// set gives a control a value, as dragging or typing does.
func (p page) set(id, value string) {
	p.t.Helper()
	evaluate[chromedp.Void](p, `{
		const control = document.getElementById(%q);
		control.value = %q;
		for (const type of ['input', 'change']) control.dispatchEvent(new Event(type));
	}`, id, value)
	p.settle()
}

// press sends real key strokes to an element.
func (p page) press(selector, keys string) {
	p.t.Helper()
	require.NoError(p.t, chromedp.Do(p.tab, chromedp.Focus(chromedp.CSS(selector)), chromedp.KeyEvent(keys)))
	p.settle()
}

func (p page) settle() {
	p.await(`document.getElementById('replay').getAttribute('aria-busy') !== 'true'`)
}

func (p page) await(condition string) {
	p.t.Helper()
	require.NoError(p.t, browser.Await(p.tab, condition), condition)
}

func (p page) value(id string) string {
	return evaluate[string](p, `document.getElementById(%q).value`, id)
}
