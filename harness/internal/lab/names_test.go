package lab

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEveryDestinationGetsAHostNameOfItsOwn(t *testing.T) {
	got := HostNames([]string{"New York", "New-York", "a", "A", "17", "10.0.0.0/8", "x\n1.2.3.4 y#", "東京", "localhost"})
	want := []string{"New-York-2", "New-York", "a", "A-2", "host17", "10.0.0.0-8", "x-1.2.3.4-y", "host", "localhost-2"}
	assert.Equal(t, want, got)
}
