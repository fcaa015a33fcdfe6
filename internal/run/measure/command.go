package measure

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Command is the line for a POSIX shell that runs the same again, given the path of the resolved profile.
func (r *Record) Command(profile string) string {
	words := []string{"capload", "run", profile}
	if len(r.Repeat) > 0 {
		words = append([]string{"capload", r.Repeat[0], profile}, r.Repeat[1:]...)
	}
	shard := slices.Index(words, "--shard") + 1
	if shard == 0 || shard == len(words) || len(r.Run.Shards) < 2 {
		return shellLine(words)
	}
	var lines []string
	for _, s := range r.Run.Shards {
		words[shard] = fmt.Sprintf("%d/%d", s.Index, s.Of)
		lines = append(lines, shellLine(words))
	}
	return strings.Join(lines, " & ")
}

var plainWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

func shellLine(words []string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
