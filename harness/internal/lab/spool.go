package lab

import (
	"cmp"
	"fmt"
	"os"
)

// spool is a file of chunks that no other program can find.
type spool struct {
	folder string
	file   *os.File
	parts  []part
	size   int64
	// encoded is room for one chunk.
	encoded []byte
	// err is the first failure, after which the spool does nothing.
	err error
}

func newSpool(folder string) *spool {
	s := &spool{folder: cmp.Or(folder, os.TempDir())}
	file, err := os.CreateTemp(s.folder, "frames-*.part")
	if s.failed(err) {
		return s
	}
	s.file = file
	// Then not even a kill leaves it behind. Windows refuses, and close tries again.
	_ = os.Remove(file.Name())
	return s
}

func (s *spool) failed(err error) bool {
	if s.err == nil && err != nil {
		s.err = fmt.Errorf("keeping the frames of a long trial in %s: %w", s.folder, err)
	}
	return s.err != nil
}

func (s *spool) add(chunk *Chunk) {
	if s.err != nil {
		return
	}
	s.encoded = chunk.Append(s.encoded[:0])
	if _, err := s.file.Write(s.encoded); s.failed(err) {
		return
	}
	p := partOf(chunk)
	p.chunk = nil
	p.offset = s.size
	s.parts = append(s.parts, p)
	s.size += int64(len(s.encoded))
}

// read returns an empty chunk if it fails.
func (s *spool) read(p part) *Chunk {
	encoded := make([]byte, countOctets+p.frames*crossingOctets+p.octets)
	chunk := &Chunk{}
	if _, err := s.file.ReadAt(encoded, p.offset); s.failed(err) || s.failed(chunk.Decode(encoded)) {
		return &Chunk{}
	}
	return chunk
}

func (s *spool) close() {
	if s.file != nil {
		s.file.Close()
		_ = os.Remove(s.file.Name())
	}
}
