VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
export CGO_ENABLED = 0

.PHONY: build
build:
	go build -trimpath -o bin/ ./harness/cmd/microloop
	GOOS=linux go build -trimpath -o bin/ ./harness/cmd/microloop-node

include experiments/reproduce.mk reports/reports.mk
