// Package metrics serves a run's figures to Prometheus. A scrape reads the
// latest snapshot, so it never touches the workers.
package metrics

import (
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/net/netutil"

	"github.com/capload/capload/internal/run/measure"
	"github.com/capload/capload/internal/run/session"
	"github.com/capload/capload/internal/stack/link"
)

const maxConnections = 32

// Listen binds PORT, :PORT or HOST:PORT. With no host it binds loopback.
func Listen(address string) (net.Listener, error) {
	if !strings.Contains(address, ":") {
		address = ":" + address
	}
	if strings.HasPrefix(address, ":") {
		address = "127.0.0.1" + address
	}
	return net.Listen("tcp", address)
}

// Serve answers at /metrics until the returned function is called.
func Serve(l net.Listener, snapshot func() *session.Snapshot) (stop func()) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector(snapshot), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	server := &http.Server{Handler: routes, ReadTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}
	go func() { _ = server.Serve(netutil.LimitListener(l, maxConnections)) }() // it returns when stopped
	return func() { _ = server.Close() }
}

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("capload_"+name, help, labels, nil)
}

var (
	calls     = describe("calls_total", "Calls, by what became of them.", "type", "state")
	outcomes  = describe("outcomes_total", "Completed calls, by how they went.", "type", "outcome")
	failures  = describe("failures_total", "Failed calls, by cause.", "type", "cause")
	endings   = describe("endings_total", "Calls that are over, by what ended them.", "type", "ending")
	releases  = describe("scp_endings_total", "Calls that the SCP ended, by its release cause.", "type", "cause")
	response  = describe("scp_response_p99_seconds", "The SCP's own response time, over the last seconds.", "operation")
	paused    = describe("paused_seconds_total", "Time for which capload itself was held up.")
	latency   = describe("latency_seconds", "From when a request was due until its answer, after the warm-up.", "operation")
	timeouts  = describe("timeouts_total", "Requests that timed out, after the warm-up.", "operation")
	open      = describe("open_dialogues", "Dialogues that are open.")
	target    = describe("target_rate", "The scheduled rate, in calls per second.")
	lag       = describe("send_lag_p99_seconds", "capload's own delay in sending, over the last seconds.")
	messages  = describe("messages_total", "TCAP messages.", "direction")
	capacity  = describe("capacity_rate", "The highest rate that has held in a search, in calls per second.")
	linkUp    = describe("link_up", "Whether an association is active.", "link")
	threshold = describe("threshold_pass", "Whether a threshold holds so far.", "threshold")
)

// bounds are the latency buckets, in seconds.
var bounds = []float64{.0005, .001, .002, .005, .01, .02, .05, .1, .2, .5, 1, 2, 5, 10}

type collector func() *session.Snapshot

func (collector) Describe(to chan<- *prometheus.Desc) {
	for _, d := range []*prometheus.Desc{calls, outcomes, failures, endings, releases, response, paused, latency, timeouts, open, target, lag, messages, capacity, linkUp, threshold} {
		to <- d
	}
}

func (c collector) Collect(to chan<- prometheus.Metric) {
	s, seen := c(), map[string]bool{}
	send := func(d *prometheus.Desc, kind prometheus.ValueType, v float64, labels ...string) {
		m, err := prometheus.NewConstMetric(d, kind, v, labels...)
		if key := fmt.Sprintf("%p%q", d, labels); err == nil && !seen[key] { // a threshold may be given twice
			seen[key] = true
			to <- m
		}
	}
	count := func(d *prometheus.Desc, n uint64, labels ...string) {
		send(d, prometheus.CounterValue, float64(n), labels...)
	}
	flag := func(d *prometheus.Desc, set bool, label string) {
		send(d, prometheus.GaugeValue, map[bool]float64{true: 1}[set], label)
	}
	for name, g := range s.Summary.Types {
		for state, n := range map[string]uint64{
			"offered": g.Calls.Offered, "started": g.Calls.Started, "gapped": g.Calls.Gapped,
			"dropped": g.Calls.Dropped, "completed": g.Calls.Completed, "failed": g.Calls.Failed,
		} {
			count(calls, n, name, state)
		}
		for outcome, n := range g.Outcomes {
			count(outcomes, n, name, outcome)
		}
		for e := range measure.Endings {
			count(endings, g.Endings[e.String()], name, e.String())
		}
		for cause, n := range g.EndedBySCP {
			count(releases, n, name, cause)
		}
		byCause := map[measure.Cause]uint64{}
		for _, f := range g.Failures {
			byCause[measure.Cause(f.Cause)] += f.Count
		}
		for _, cause := range measure.Causes {
			count(failures, byCause[cause], name, string(cause))
		}
	}
	for op := range measure.Operations {
		if l, used := s.Summary.Latency[op.String()]; used {
			to <- histogram(op, s.Distributions[op])
			count(timeouts, l.Timeouts, op.String())
		}
		if l := &s.Recent[op]; l.Count > 0 {
			send(response, prometheus.GaugeValue, l.SCP.P99Ms/1000, op.String())
		}
	}
	send(open, prometheus.GaugeValue, float64(s.Open))
	send(target, prometheus.GaugeValue, s.Rate)
	send(paused, prometheus.CounterValue, s.Summary.Generator.PausedSeconds)
	send(lag, prometheus.GaugeValue, s.RecentLagMs/1000)
	count(messages, s.Summary.Generator.MessagesSent, "sent")
	count(messages, s.Summary.Generator.MessagesReceived, "received")
	if c := s.Summary.Capacity; c != nil {
		send(capacity, prometheus.GaugeValue, c.CPS)
	}
	for _, l := range s.Summary.Links {
		flag(linkUp, l.State == link.Active.String(), l.Name)
	}
	for _, t := range s.Summary.Thresholds {
		flag(threshold, t.Pass, t.Expr)
	}
}

func histogram(op measure.Operation, s measure.Sketch) prometheus.Metric {
	var sum float64
	buckets := map[float64]uint64{}
	for _, bound := range bounds {
		buckets[bound] = 0
	}
	for i, n := range s.Counts {
		seconds := measure.BucketMs(s.First+i) / 1000
		sum += seconds * float64(n)
		for _, bound := range bounds {
			if seconds <= bound {
				buckets[bound] += n
			}
		}
	}
	return prometheus.MustNewConstHistogram(latency, s.Count(), sum, buckets, op.String())
}
