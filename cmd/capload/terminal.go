package main

import (
	"cmp"
	"os"
	"runtime"
	"strings"

	"golang.org/x/term"

	"github.com/capload/capload/internal/output/report"
)

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" }

func noColour() bool { return os.Getenv("NO_COLOR") != "" }

func textStyle() report.Style {
	if !isTerminal(os.Stdout) {
		return report.Style{}
	}
	return report.Style{Colour: !noColour(), Width: terminalWidth()}
}

// asciiOnly reports whether the locale lacks UTF-8.
func asciiOnly() bool {
	locale := strings.ToLower(cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_CTYPE"), os.Getenv("LANG")))
	return runtime.GOOS != "windows" && !strings.Contains(locale, "utf-8") && !strings.Contains(locale, "utf8")
}

func terminalWidth() int {
	if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width > 0 {
		return width
	}
	return 100
}
