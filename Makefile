# The radio drivers are built in when their libraries are installed.
TAGS ?= $(strip $(shell pkg-config --exists uhd 2>/dev/null && echo uhd) $(shell pkg-config --exists libbladeRF 2>/dev/null && echo bladerf))
VERSION ?= 0.1.0

.PHONY: build test lint bench measure generate dist

build:
	go build -tags '$(TAGS)' -ldflags '-X main.release=$(VERSION)' -o ltebench ./cmd/ltebench

test:
	go test -tags '$(TAGS)' -timeout 14m ./...

lint:
	golangci-lint run --build-tags '$(TAGS)' ./...

# Each kernel under each instruction set that this processor has, then the table of
# docs/performance.md. SRSRAN=folder adds the ratios to srsRAN 4G's programs in that folder.
bench:
	go run ./internal/perf kernels
	go run ./internal/perf table -srsran '$(SRSRAN)'

# The whole-system figures of docs/performance.md. It takes 40 minutes, root and an idle machine.
measure: build
	go run ./internal/perf group
	go run ./internal/perf scaling
	go run ./internal/perf paced -prb 25 -cells 6 -carriers 3
	go run ./internal/perf paced -prb 100 -cells 3 -carriers 1
	go run ./internal/perf floor
	go run ./internal/perf memory

# Needs the ASN.1 modules in ../shared or $LTEBENCH_SHARED.
generate:
	go generate ./...

# A tarball and a Debian package in dist/. TAGS= gives ones that need no radio library.
dist: build
	rm -rf dist
	packaging/dist.sh ltebench $(VERSION) dist
