package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/output/report"
	"github.com/capload/capload/internal/output/runfolder"
)

func reportCommand() *cobra.Command {
	var out, html, junit, markdown, json string
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Print a run's summary and write its HTML report, or merge shards",
		Long: "Print a run's summary and write its HTML report. Several folders are merged as the shards of one run. " +
			"The folder of a run that was killed gives a result marked partial.\n\nThe exit code is that of the verdict.",
		Example: "  capload report capload-runs/2026-01-31_22-00-00_soak --junit junit.xml\n  capload report site-a site-b --out merged",
		Args:    cobra.MinimumNArgs(1),
	}
	flags := cmd.Flags()
	flags.StringVar(&html, "html", "", "write the HTML report to `FILE` (default: report.html in the folder, or merged.html in the first)")
	flags.StringVar(&junit, "junit", "", "also write JUnit XML to `FILE`")
	flags.StringVar(&markdown, "markdown", "", "also write Markdown to `FILE`")
	flags.StringVar(&json, "json", "", "also write the summary as JSON to `FILE`")
	flags.StringVar(&out, "out", "", "save the result as a new run folder, `DIR`, with the report in it")
	cmd.RunE = func(_ *cobra.Command, dirs []string) error {
		r, err := runfolder.Read(dirs...)
		if err != nil {
			return err
		}
		usual := filepath.Join(dirs[0], map[bool]string{true: "report.html", false: "merged.html"}[len(dirs) == 1])
		if out != "" {
			if err := r.Save(out); err != nil {
				return fmt.Errorf("--out: %w", err)
			}
			usual = filepath.Join(out, "report.html")
		}
		if html == "" {
			html = usual
		}
		var written []string
		var failures []error
		for _, file := range []struct {
			path  string
			write func(io.Writer) error
		}{
			{html, func(w io.Writer) error { return report.HTML(w, r) }},
			{junit, func(w io.Writer) error { return report.JUnit(w, r.Summary) }},
			{markdown, func(w io.Writer) error { return report.Markdown(w, r.Summary) }},
			{json, func(w io.Writer) error { return runfolder.EncodeJSON(w, r.Summary, "  ") }},
		} {
			if file.path == "" {
				continue
			}
			if err := writeReport(file.path, file.write); err != nil {
				failures = append(failures, err)
			} else {
				written = append(written, file.path)
			}
		}
		// The files come first, and the verdict's exit code stands, whatever reads the summary.
		signal.Ignore(syscall.SIGPIPE)
		report.Text(os.Stdout, r.Summary, textStyle())
		fmt.Println()
		for _, path := range written {
			fmt.Printf("  wrote %s\n", human.Text(path))
		}
		if len(failures) > 0 {
			return errors.Join(failures...)
		}
		return exitFor(r.Summary.Verdict)
	}
	return cmd
}

func writeReport(path string, write func(io.Writer) error) error {
	var b bytes.Buffer
	if err := write(&b); err != nil {
		return err
	}
	return os.WriteFile(path, b.Bytes(), 0o666)
}
