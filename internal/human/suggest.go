package human

import "strings"

// Suggest ends a complaint about a word: with the nearest choice if one is
// near, or else with all of them.
func Suggest[T ~string](word string, choices []T) string {
	const mostListed = 14
	word = strings.ToLower(word[:min(len(word), 100)])
	best, bestDistance := "", len(word)/3+2
	for _, c := range choices {
		choice := strings.ToLower(string(c))
		d := distance(word, choice)
		if len(choice) >= 3 && len(word) >= 3 && (strings.HasPrefix(word, choice) || strings.HasPrefix(choice, word)) {
			d = min(d, 2)
		}
		if d < bestDistance && d < max(len(choice), 2) {
			best, bestDistance = string(c), d
		}
	}
	switch {
	case best != "":
		return "did you mean " + best + "?"
	case len(choices) > mostListed:
		return "use one such as " + Or(choices[:mostListed/2])
	}
	return "use " + Or(choices)
}

// distance counts the insertions, deletions, changes and swaps between a and b.
func distance(a, b string) int {
	rows := make([][]int, len(a)+1)
	for i := range rows {
		rows[i] = make([]int, len(b)+1)
		for j := range rows[i] {
			if i == 0 || j == 0 {
				rows[i][j] = i + j
				continue
			}
			change := rows[i-1][j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			rows[i][j] = min(change, rows[i-1][j]+1, rows[i][j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				rows[i][j] = min(rows[i][j], rows[i-2][j-2]+1)
			}
		}
	}
	return rows[len(a)][len(b)]
}
