// Package cluster runs one profile on several machines, over NATS.
//
// Everything is a request from the controller and an agent's reply:
//
//	capload.hello            who is free?
//	capload.ID.clock         what time is it there?
//	capload.ID.prepare       take this shard, and bring up your links
//	capload.ID.poll          here are my orders; what has happened?
//	capload.ID.switches      the figures of some of your gsmSSFs
//
// The poll is also the heartbeat. Orders and reports are numbered, and repeated
// until acknowledged, so a reconnection neither loses nor doubles one.
package cluster

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"time"

	"github.com/capload/capload/internal/engine"
	"github.com/capload/capload/internal/engine/schedule"
	"github.com/capload/capload/internal/run/measure"
)

// protocol changes when an agent and a controller could misunderstand each other.
// In 2 the reports have figures without which a verdict would be wrong.
const protocol = 2

const (
	// Lead is how far ahead an order takes effect, so that all agents act together.
	Lead = 250 * time.Millisecond
	// silence is how long either side waits before it takes the other for lost.
	silence = 5 * time.Second

	helloSubject = "capload.hello"
	maxMessage   = 32 << 20 // once unzipped
	switchPage   = 8192
)

func subject(agent, verb string) string { return "capload." + agent + "." + verb }

// The two errors that a caller tells apart.
var (
	ErrSettings       = errors.New("bad settings")
	ErrControllerLost = errors.New("the controller was lost, so the agent has drained and stopped")
)

// build is the body of a controller's hello, which in protocol 1 is empty.
type build struct {
	Protocol int    `json:"protocol"`
	Version  string `json:"version,omitempty"`
}

type hello struct {
	build
	ID      string   `json:"id"`
	Name    string   `json:"name"`
	Targets []string `json:"targets"`
}

type clockReply struct {
	Now time.Time `json:"now"`
}

type prepare struct {
	build
	Run     string       `json:"run"`
	Profile string       `json:"profile"`
	Shard   engine.Shard `json:"shard"`
	Rows    uint64       `json:"rows"`             // of the subscriber file, which the agent must have a copy of; 0 if there is none
	Digest  string       `json:"digest,omitempty"` // of its subscribers
	Idle    bool         `json:"idle"`             // offer nothing until steered
}

type prepared struct {
	Refusal  string `json:"refusal,omitempty"`
	NoLink   bool   `json:"no_link,omitempty"`
	Workers  int    `json:"workers"`
	Profile  string `json:"profile,omitempty"`   // as the agent runs it, without its file
	IdleFile bool   `json:"idle_file,omitempty"` // it has a subscriber file, and the run uses none
}

type order struct {
	Number  uint64           `json:"number"`
	Start   time.Time        `json:"start,omitzero"` // by the agent's clock
	Steer   bool             `json:"steer,omitempty"`
	At      time.Duration    `json:"at,omitempty"`
	Pieces  []schedule.Piece `json:"pieces,omitempty"`
	Quit    bool             `json:"quit,omitempty"`
	Release bool             `json:"release,omitempty"` // the run is over
}

type poll struct {
	Run    string  `json:"run"`
	Orders []order `json:"orders"`
	Report uint64  `json:"report"` // the number of the report wanted, or 0
}

type polled struct {
	Obeyed   uint64            `json:"obeyed"` // the last order
	Interval *measure.Interval `json:"interval,omitempty"`
	Stopped  bool              `json:"stopped,omitempty"` // by its own operator
	Over     bool              `json:"over,omitempty"`    // this is its last word
}

type switchesRequest struct {
	Run  string `json:"run"`
	From int    `json:"from"`
}

func encode[T any](message T) []byte {
	var b bytes.Buffer
	zipped, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed) // a valid level
	_ = json.NewEncoder(zipped).Encode(message)          // plain data, to memory
	_ = zipped.Close()
	return b.Bytes()
}

func decode[T any](data []byte) (message T, err error) {
	unzipped, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		err = json.NewDecoder(io.LimitReader(unzipped, maxMessage)).Decode(&message)
	}
	return message, err
}
