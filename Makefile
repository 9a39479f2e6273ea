VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
DIST ?= dist
PLATFORMS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64 windows-arm64
FUZZ_TIME ?= 10s
export CGO_ENABLED = 0

LINTER_VERSION := v2.12.2
LINTER := .tools/golangci-lint-$(LINTER_VERSION)
LINT = GOLANGCI_LINT_CACHE="$(CURDIR)/.tools/lint-cache" "$(abspath $(LINTER))" run
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF := .tools/apidiff-$(APIDIFF_VERSION)
PUBLIC_PACKAGES := topologies experiments harness harness/command harness/node reports router router/mode
# The tree whose API `make api-baseline` records.
RELEASE_TREE ?= .
BUILD := go build -ldflags '-X microloop/harness/internal/study.release=$(VERSION)'
# Some of these tests measure time, so they never run beside the others. Those on the stepped clock run side by side.
SYSTEM_TESTS := microloop/harness/internal/systemtest
# The tag "tools" keeps the programs of `make picture`, `make data` and `make reproduce` out of `go install ./...`.
OTHER_TESTS = $(filter-out $(SYSTEM_TESTS),$(shell go list -tags tools ./...))

.DEFAULT_GOAL := build
.NOTPARALLEL:
.PHONY: build demo test package-tests system-tests lint api-check api-baseline nightly soak fuzz bench dist image

build:
	$(BUILD) -o bin/ ./harness/cmd/microloop
	GOOS=linux $(BUILD) -o bin/ ./harness/cmd/microloop-node

demo: build
	bin/microloop run

test: package-tests system-tests

# `make lint` runs go vet.
package-tests:
	go test -vet off -tags tools -timeout $(or $(TIMEOUT),15m) $(OTHER_TESTS)

system-tests:
	go test -vet off -count 1 -parallel 4 -timeout $(or $(TIMEOUT),15m) $(SYSTEM_TESTS)

# The linter's cache is the checkout's own, since a shared one replays findings under another checkout's paths.
lint: $(LINTER) typecheck api-check
	@unformatted=$$(gofmt -l .) && test -z "$$unformatted" || { echo "run gofmt -w on: $$unformatted" >&2; exit 1; }
	@go run -tags tools ./internal/cmd/plainlint $$(git ls-files '*.go')
	go mod tidy -diff
	go -C docs/examples/ask-first mod tidy -diff
	go vet -tags tools ./...
	$(LINT) --build-tags tools ./...
	cd docs/examples/ask-first && $(LINT) ./...

$(LINTER):
	GOBIN=$(abspath .tools) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)
	mv .tools/golangci-lint $@

# apidiff succeeds whatever it finds, so its output decides. A baseline's name is its package, with - for /.
api-check: $(APIDIFF)
	@for baseline in .api/*/*.export; do \
		package=$$(basename $$baseline .export | tr - /); \
		broken=$$($(APIDIFF) -incompatible $$baseline microloop/$$package) || exit; \
		test -z "$$broken" || { printf '%s breaks %s:\n%s\n' $$package $$baseline "$$broken" >&2; failed=1; }; \
	done; test -z "$$failed"

# Run at a release. The baselines are committed, so that the check needs no history.
api-baseline: $(APIDIFF)
	mkdir -p .api/$(or $(RELEASE),$(error name the release, as in RELEASE=third-release))
	cd "$(RELEASE_TREE)" && for package in $(PUBLIC_PACKAGES); do \
		baseline="$(CURDIR)/.api/$(RELEASE)/$$(echo $$package | tr / -).export"; \
		GOFLAGS=-trimpath "$(abspath $(APIDIFF))" -w "$$baseline" microloop/$$package || exit; \
	done

$(APIDIFF):
	GOBIN=$(abspath .tools) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv .tools/apidiff $@

# A failure in one part hides none in the others.
nightly:
	MICROLOOP_LONG=1 $(MAKE) --keep-going system-tests package-tests fuzz dist TIMEOUT=150m

soak:
	MICROLOOP_LONG=soak $(MAKE) --keep-going system-tests package-tests fuzz TIMEOUT=300m FUZZ_TIME=60s

fuzz:
	@for file in $$(git grep -l '^func Fuzz' -- '*_test.go'); do \
		for target in $$(sed -n 's/^func \(Fuzz[A-Za-z0-9]*\).*/\1/p' $$file); do \
			go test ./$$(dirname $$file) -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1x || exit; \
		done; \
	done

bench:
	go test -run '^$$' -bench . -cpu 1,2 ./harness/internal/advice/analysis
	go test -run '^$$' -bench . -benchtime 3x ./harness/internal/advice/plan
	go test -run '^$$' -bench . -benchtime 1x -timeout 150m -p 1 ./harness/internal/lab/fabric $(SYSTEM_TESTS)

# Every archive has the node binary for Linux, since that is where routers run.
dist:
	@for platform in $(PLATFORMS); do \
		os=$${platform%-*} arch=$${platform#*-} name=microloop-$(VERSION)-$$platform; \
		echo "$(DIST)/$$name" && mkdir -p "$(DIST)/$$name/completions" && \
		GOOS=$$os GOARCH=$$arch $(BUILD) -trimpath -o "$(DIST)/$$name/" ./harness/cmd/microloop && \
		GOOS=linux GOARCH=$$arch $(BUILD) -trimpath -o "$(DIST)/$$name/" ./harness/cmd/microloop-node && \
		GOOS=$$os GOARCH=$$arch .ci/notices >"$(DIST)/$$name/NOTICES.txt" && \
		cp -R README.md docs "$(DIST)/$$name/" || exit; \
		for shell in bash zsh fish powershell; do \
			go run ./harness/cmd/microloop completion $$shell >"$(DIST)/$$name/completions/microloop.$$shell" || exit; \
		done; \
		if [ $$os = windows ]; then (cd "$(DIST)" && zip -qr $$name.zip $$name); \
		else tar -C "$(DIST)" -czf "$(DIST)/$$name.tar.gz" $$name; fi && rm -r "$(DIST)/$$name" || exit; \
	done

image:
	GOOS=linux $(BUILD) -o bin/image/ ./harness/cmd/...
	cp Dockerfile bin/image/
	docker build --quiet --tag microloop:latest bin/image

include harness/cmd/reproduce/reproduce.mk reports/reports.mk
