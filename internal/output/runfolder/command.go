package runfolder

import (
	"path/filepath"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/run/measure"
)

// Command repeats the run that is in dir, from any working directory.
func Command(r *measure.Record, dir string) string {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	return r.Command(filepath.Join(dir, ProfileFile))
}

const headingStart = "# To repeat the run, in this folder: "

// Heading is the first line of a folder's profile, which alone may not repeat the run.
func Heading(r *measure.Record) string {
	return headingStart + human.Text(r.Command(ProfileFile)) + "\n"
}
