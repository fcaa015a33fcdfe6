// Package proc runs programs for tests. Each ends with its test at the latest.
package proc

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/testkit"
)

// limit ends a program that has hung, unless the tests are given longer.
const limit = 5 * time.Minute

// Output is what a program has written so far.
type Output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *Output) Write(b []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(b)
}

func (o *Output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// Process is a running program, in a folder of its own.
type Process struct {
	Stdout, Stderr Output
	Dir            string

	t       testing.TB
	command *exec.Cmd
	ended   chan struct{}
}

// Start starts one. Its output is logged if the test fails.
func Start(t *testing.T, environment []string, program string, args ...string) *Process {
	t.Helper()
	end, ok := t.Deadline()
	if !ok {
		end = time.Now().Add(limit)
	}
	ctx, cancel := context.WithDeadline(context.Background(), end.Add(-5*time.Second))
	p := &Process{Dir: t.TempDir(), t: t, command: exec.CommandContext(ctx, program, args...), ended: make(chan struct{})}
	p.command.Dir, p.command.Env, p.command.Stdout, p.command.Stderr = p.Dir, append(os.Environ(), environment...), &p.Stdout, &p.Stderr
	if err := p.command.Start(); err != nil {
		cancel()
		t.Fatal(err)
	}
	go func() {
		_ = p.command.Wait() // Wait gives the code
		close(p.ended)
	}()
	t.Cleanup(func() {
		cancel()
		<-p.ended
		if t.Failed() {
			t.Logf("%s\n%s", strings.Join(args, " "), p.Text())
		}
	})
	return p
}

// Text is all of the output.
func (p *Process) Text() string { return p.Stderr.String() + p.Stdout.String() }

// Await waits for output that matches, and returns the last group of the pattern.
func (p *Process) Await(pattern string) string {
	p.t.Helper()
	var found []string
	re := regexp.MustCompile(pattern)
	testkit.Eventually(p.t, pattern, func() bool {
		over := p.Ended()
		found = re.FindStringSubmatch(p.Text())
		return found != nil || over
	})
	if found == nil {
		p.t.Fatalf("it ended without saying %q", pattern)
	}
	return found[len(found)-1]
}

// Ended reports whether it has.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// PID is its process id.
func (p *Process) PID() int { return p.command.Process.Pid }

// Signal sends one.
func (p *Process) Signal(s os.Signal) {
	p.t.Helper()
	if err := p.command.Process.Signal(s); err != nil {
		p.t.Fatal(err)
	}
}

// Kill ends it with no warning.
func (p *Process) Kill() {
	p.t.Helper()
	p.Signal(os.Kill)
	p.Wait()
}

// Wait returns the exit code.
func (p *Process) Wait() int {
	<-p.ended
	return p.command.ProcessState.ExitCode()
}

// Exits fails the test unless it ends with the code, having said all the parts.
func (p *Process) Exits(code int, parts ...string) *Process {
	p.t.Helper()
	if got := p.Wait(); got != code {
		p.t.Fatalf("exit code %d, want %d", got, code)
	}
	testkit.Contains(p.t, p.Text(), parts...)
	return p
}

// Address waits until `capload scp` listens, and says where.
func (p *Process) Address() string {
	p.t.Helper()
	return p.Await(`listening on (\S+)\n`)
}

// Counts stops `capload scp`, and returns what it counted.
func (p *Process) Counts() (c scp.Counts) {
	p.t.Helper()
	p.Signal(os.Interrupt)
	if err := json.Unmarshal([]byte(p.Exits(0).Stdout.String()), &c); err != nil {
		p.t.Fatal(err)
	}
	return c
}
