package cluster

import "github.com/capload/capload/internal/output/records"

// keepRecords has the job's calls written to a file, if there is one. The last
// rows are waited for apart, so that a slow disk does not silence the agent.
func (j *job) keepRecords(file *records.File) {
	j.done = j.engine.Done()
	if file == nil {
		return
	}
	written := make(chan struct{})
	j.records, j.done = file.Start(j.engine), written
	go func() {
		defer close(written)
		<-j.engine.Done()
		j.records.Stop()
	}()
}
