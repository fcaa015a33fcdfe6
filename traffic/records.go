package traffic

import (
	"fmt"
	"os"

	"github.com/capload/capload/internal/output/records"
	"github.com/capload/capload/internal/run/session"
)

func (o *Options) openRecords(config *session.Config) (err error) {
	switch {
	case o.Records == "":
		return nil
	case o.Agents != nil:
		return session.ErrRemoteRecords
	}
	config.Records, err = records.Open(o.Records)
	if err != nil {
		return fmt.Errorf("--records: %w", err)
	}
	config.Defer(config.Records.Close)
	others := map[string]string{"the capture": o.PCAP, "the subscribers": config.Profile.Document.Subscribers.File}
	if o.SCP != nil {
		others["the SCP's CDRs"] = o.SCP.cdrs
	}
	for what, path := range others {
		if sameFile(o.Records, path) {
			return fmt.Errorf("--records: %s is the same file as %s", o.Records, what)
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}
