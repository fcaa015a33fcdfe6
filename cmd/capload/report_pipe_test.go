package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/capload/capload/internal/testkit"
	"github.com/capload/capload/internal/testkit/sim"
)

func TestReportsAreWrittenThoughNobodyReadsTheSummary(t *testing.T) {
	t.Parallel()
	r := sim.New(t, "load: {calls: 5}")
	dir := r.Save(t)
	r.Go()
	reader, writer, err := os.Pipe()
	testkit.Equal(t, "pipe", err, nil)
	defer writer.Close()
	reader.Close()
	report := exec.Command(testkit.Must(os.Executable()), "report", dir, "--junit", filepath.Join(dir, "junit.xml"))
	report.Env, report.Stdout = append(os.Environ(), asCommand+"=1"), writer
	testkit.Equal(t, "exit", report.Run(), nil)
	testkit.Contains(t, testkit.Text(dir, "junit.xml"), "<testsuite")
}
