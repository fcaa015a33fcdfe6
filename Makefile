# `make test` needs only Go. The other targets say what else they need; none
# installs anything.

VERSION  ?= $(shell git describe --tags --always --dirty 2>/dev/null)
FUZZTIME ?= 2m
BUILD    := CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X github.com/capload/capload/internal/version.release=$(VERSION)'
# Compiling by the profile takes minutes from cold, so only what is installed or shipped does.
PGO      := -pgo cmd/capload/release.pgo
# The race detector needs a C compiler.
RACE     := $(if $(filter 1,$(shell go env CGO_ENABLED)),-race)

export CAPLOAD := $(CURDIR)/bin/capload
# The seed of the property tests. 0 takes a new one each time, and RAPID_CHECKS sets the number of cases.
export RAPID_SEED ?= 1

.PHONY: build install test test-long api lint interop bench pgo fuzz soak dist clean

build:
	$(BUILD) -o bin/capload ./cmd/capload

install:
	$(subst go build,go install,$(BUILD)) $(PGO) ./cmd/capload

# Many tests wait on a process of their own, so more run at once than there may be cores.
test:
	go test -short -parallel 6 ./...

# The same under the race detector, and then the packages with long simulations, which -short skips.
test-long:
	go test $(RACE) -short -timeout 30m ./...
	go test -timeout 30m $$(grep -rlE --include '*_test.go' 'sim\.Long\(|testing\.Short\(' . | xargs -n 1 dirname | sort -u)

# Needs apidiff, from golang.org/x/exp.
api:
	.ci/api

# Needs golangci-lint v2.
lint:
	go build ./...
	GOOS=darwin go build ./...
	GOOS=windows go build ./...
	golangci-lint run

# Needs tshark, osmo-stp, and either SCTP or user-mode-linux, kmod and iproute2.
interop: export CAPLOAD_NEED_TOOLS := 1
interop: build
	CGO_ENABLED=0 go test -c -o bin/link.test ./internal/stack/link
	CGO_ENABLED=0 go test -c -o bin/interop.test -tags interop ./interop
	go test -count 1 -timeout 20m -tags interop -skip '^TestSCTP' ./interop
	interop/with-sctp bin/link.test -test.v -test.timeout 10m
	interop/with-sctp bin/interop.test -test.v -test.timeout 15m -test.run '^TestSCTP'

bench:
	$(BUILD) $(PGO) -o bin/capload ./cmd/capload
	bin/capload bench
	bin/capload bench engine --open 2000000

# The profile that install, bench and dist compile by. Make a new one when the path of a call has changed.
# One run gives too few samples to mark every hot call.
pgo:
	go test -trimpath -run '^$$' -bench WholeCalls -benchtime 1x -count 8 -o bin/bench.test -cpuprofile cmd/capload/release.pgo ./bench

fuzz:
	grep -rH --include '*_test.go' '^func Fuzz' . | sed -E 's,/[^/]*:func (Fuzz[A-Za-z]*).*, \1,' | \
		while read -r dir name; do go test -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x "$$dir" || exit; done

# Twenty real minutes, with the SCP killed and restarted.
soak:
	CGO_ENABLED=0 go test -v -count 1 -timeout 30m -tags soak -run Soak ./cmd/capload

dist: build
	rm -rf dist
	set -e; for platform in linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64; do \
		name=capload_$(or $(VERSION),dev)_$${platform%/*}_$${platform#*/}; \
		mkdir -p dist/$$name/completions; \
		GOOS=$${platform%/*} GOARCH=$${platform#*/} $(BUILD) $(PGO) -o dist/$$name/ ./cmd/capload; \
		cp -R LICENSE README.md docs dist/$$name; \
		for shell in bash zsh fish powershell; do bin/capload completion $$shell >dist/$$name/completions/capload.$$(echo $$shell | sed s/powershell/ps1/); done; \
		tar -C dist -czf dist/$$name.tar.gz $$name; \
		rm -r dist/$$name; \
	done
	cd dist && { sha256sum *.tar.gz 2>/dev/null || shasum -a 256 *.tar.gz; } >SHA256SUMS

clean:
	rm -rf bin dist
