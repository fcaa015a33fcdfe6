package report

import (
	"fmt"
	"strings"

	"github.com/capload/capload/internal/input/profile"
	"github.com/capload/capload/internal/output/runfolder"
)

const mostDifferences = 20

func (c *Comparison) compareProfiles(a, b string) {
	var values [2]map[string]string
	var paths []string
	for i, text := range []string{a, b} {
		d, err := profile.Read(runfolder.ProfileFile, strings.NewReader(text))
		if err != nil {
			c.Warnings = append(c.Warnings, fmt.Sprintf("the profile of %c cannot be read, so the runs may differ in anything", 'A'+i))
			return
		}
		values[i] = map[string]string{}
		for _, setting := range d.Settings() {
			if _, known := values[0][setting[0]]; !known {
				paths = append(paths, setting[0])
			}
			values[i][setting[0]] = setting[1]
		}
	}
	show := func(value string) string {
		if value == "" {
			return "nothing"
		}
		return value
	}
	differences := 0
	for _, path := range paths {
		if x, y := values[0][path], values[1][path]; x != y && path != "description" {
			differences++
			if differences <= mostDifferences {
				c.Warnings = append(c.Warnings, fmt.Sprintf("the profiles differ: %s is %s in A, %s in B", path, show(x), show(y)))
			}
		}
	}
	if differences > mostDifferences {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the profiles differ in %d more settings", differences-mostDifferences))
	}
}
