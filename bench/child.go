package bench

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/scp"
	"github.com/capload/capload/internal/stack/link"
)

// Each side of an engine benchmark is a process of its own, so that its CPU
// time and its memory are its own. A child is this program again, told its job
// by an environment variable. It answers in lines of JSON, and ends when its
// standard input does.

const childVariable = "CAPLOAD_BENCH_CHILD"

type role string

const (
	scpRole        role = "scp"
	generatorRole  role = "generator"
	bareServerRole role = "bare server"
	bareClientRole role = "bare client"
)

type job struct {
	Role     role
	Port     int
	Scenario scenario
}

// ServeIfChild must be called at the start of a program that calls Engine. In
// the processes that Engine starts, it does their work and does not return.
func ServeIfChild() {
	text := os.Getenv(childVariable)
	if text == "" {
		return
	}
	var j job
	err := json.Unmarshal([]byte(text), &j)
	if err == nil {
		err = j.do(json.NewEncoder(os.Stdout))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "benchmark:", err)
		os.Exit(1)
	}
	os.Exit(0)
}

func (j *job) do(answers *json.Encoder) error {
	dismissed := make(chan struct{})
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		close(dismissed)
		if j.Role == generatorRole || j.Role == bareClientRole { // the parent has gone
			os.Exit(1)
		}
	}()
	var result Run
	var err error
	switch j.Role {
	case generatorRole:
		result, err = j.Scenario.generate(j.Port)
	case bareClientRole:
		result, err = bareClient(&j.Scenario, j.Port)
	default:
		return j.serve(answers, dismissed)
	}
	if err != nil {
		return err
	}
	return answers.Encode(result)
}

// serve says which port it has and, once dismissed, its CPU time for each call.
func (j *job) serve(answers *json.Encoder, dismissed <-chan struct{}) (err error) {
	var port int
	calls := func() uint64 { return 0 }
	if j.Role == bareServerRole {
		if port, err = bareServer(&j.Scenario); err != nil {
			return err
		}
	} else {
		server, err := scp.Start(scp.Defaults(), link.Config{Listen: &link.Address{Transport: j.Scenario.Transport, Hosts: []string{"127.0.0.1"}}})
		if err != nil {
			return err
		}
		port, calls = server.Links.Listening().Port, func() uint64 { return server.Counts().Dialogues }
	}
	before := engine.CPUTime()
	if err := answers.Encode(port); err != nil {
		return err
	}
	<-dismissed
	return answers.Encode(float64(engine.CPUTime()-before) / float64(max(1, calls())))
}

type child struct {
	command *exec.Cmd
	input   io.Closer
	answers *json.Decoder
}

func startChild(ctx context.Context, j job, environment ...string) (*child, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	text, _ := json.Marshal(j) // plain data
	c := &child{command: exec.CommandContext(ctx, self)}
	c.command.Env, c.command.Stderr = append(append(os.Environ(), childVariable+"="+string(text)), environment...), os.Stderr
	if c.input, err = c.command.StdinPipe(); err != nil {
		return nil, err
	}
	output, err := c.command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	c.answers = json.NewDecoder(bufio.NewReader(output))
	return c, c.command.Start()
}

func (c *child) dismiss() {
	_ = c.input.Close()
	_ = c.command.Wait() // a failure has shown as a missing answer
}

// pair runs a client against a server.
func pair(ctx context.Context, serverRole, clientRole role, s scenario) (result Run, err error) {
	server, err := startChild(ctx, job{Role: serverRole, Scenario: s}, "GOMAXPROCS=1")
	if err != nil {
		return result, err
	}
	defer server.dismiss()
	work := job{Role: clientRole, Scenario: s}
	if err := server.answers.Decode(&work.Port); err != nil {
		return result, fmt.Errorf("the %s did not start: %w", serverRole, err)
	}
	var environment []string
	if s.OneCore {
		environment = []string{"GOMAXPROCS=1"}
	}
	var client *child
	onProcessor(s.Pinned, func() { client, err = startChild(ctx, work, environment...) })
	if err != nil {
		return result, err
	}
	defer client.dismiss()
	if err := client.answers.Decode(&result); err != nil {
		return result, fmt.Errorf("the %s gave no result: %w", clientRole, err)
	}
	_ = server.input.Close()
	result.Name, result.Transport = s.Name, string(s.Transport)
	if serverRole == scpRole {
		err = server.answers.Decode(&result.SCPNsPerCall)
	}
	return result, err
}
