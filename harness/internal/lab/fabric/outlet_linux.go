package fabric

import (
	"microloop/harness/internal/lab"
	"microloop/internal/bug"
)

const (
	// keptOnWallClock is about 100 MB. Most trials fit, so that no sending competes with their relay.
	keptOnWallClock = 512
	// waitingChunks is how far the command may fall behind before it holds up the trial.
	waitingChunks = 64
)

// openOutlet starts to send a trial's chunks to the command. The function waits until all have been sent.
func (f *fabric) openOutlet() (_ *lab.Outlet, finish func()) {
	waiting := make(chan *lab.Chunk, waitingChunks)
	outlet := &lab.Outlet{Take: func(chunk *lab.Chunk) { waiting <- chunk }}
	// A stepped router may be given a frame after it has left its wire, so there its memory is not used again.
	if f.stepper == nil {
		outlet.Keep = keptOnWallClock
		outlet.Spare = make(chan *lab.Chunk, waitingChunks)
	}
	sent := make(chan struct{})
	bug.Go(func() error {
		defer close(sent)
		var encoded []byte
		for chunk := range waiting {
			encoded = chunk.Append(encoded[:0])
			f.reply(Reply{Chunk: encoded})
			select {
			case outlet.Spare <- chunk:
			default:
			}
		}
		return nil
	}, f.fail)
	return outlet, func() {
		close(waiting)
		<-sent
	}
}
