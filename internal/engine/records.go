package engine

import "github.com/capload/capload/internal/node"

// Record gives each worker a recorder for its calls. It must come before Start.
func (e *Engine) Record(newRecorder func(*node.Config) node.Recorder) {
	e.order(func() {}, func(w *worker) { w.machine.Record(newRecorder(&e.plan.SSF)) })
}
