package profile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	yamlparser "github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"

	"github.com/capload/capload/internal/human"
	"github.com/capload/capload/internal/input/textfile"
)

// Limits on a profile, which make a hostile one a quick refusal.
const (
	MaxBytes  = 256 << 10
	maxTokens = 30_000
	maxDepth  = 32
	maxValues = 50_000 // with aliases expanded
)

type nodeKind uint8

const (
	emptyNode nodeKind = iota
	scalarNode
	listNode
	mapNode
)

// yamlNode is a YAML value with its aliases expanded. A scalar stays the text that
// was written, so that 0044 is never 44 or 36.
type yamlNode struct {
	kind     nodeKind
	at       textfile.Place
	key      string // in a map
	text     string
	comment  string // what follows a # on its line, unless the value is in quotes
	inBraces bool   // a map written {like: this}
	children []*yamlNode
}

func (n *yamlNode) describe() string {
	return [...]string{emptyNode: "nothing", scalarNode: human.Excerpt(n.text), listNode: "a list", mapNode: "a group of settings"}[n.kind]
}

// placedError is a mistake that stops the reading.
type placedError struct {
	line int
	text string
}

func (e *placedError) Error() string { return e.text }

type treeBuilder struct {
	source   string
	anchors  map[string]*anchor
	values   int
	comments map[int]string // by line
}

type anchor struct {
	yamlNode *yamlNode
	values   int
}

func parseYAML(source, text string) (root *yamlNode, err error) {
	defer func() { // the parser is not ours, and a profile may come from a stranger
		if r := recover(); r != nil {
			root, err = nil, fmt.Errorf("this is not valid YAML (%v)", r)
		}
	}()
	text = strings.NewReplacer("\u00a0", " ", "\ufeff", "", "\u200b", "", "“", `"`, "”", `"`).Replace(text)
	if err := checkIndentation(text); err != nil {
		return nil, err
	}
	tokens := lexer.Tokenize(text)
	if err := checkTokens(tokens); err != nil {
		return nil, err
	}
	comments := map[int]string{}
	for _, t := range tokens {
		if t.Type == token.CommentType {
			comments[t.Position.Line] = "#" + strings.TrimRight(t.Value, " \t\n")
		}
	}
	file, err := yamlparser.Parse(tokens, 0, yamlparser.AllowDuplicateMapKey())
	if err != nil {
		return nil, explain(err, text)
	}
	docs := slices.DeleteFunc(file.Docs, func(d *ast.DocumentNode) bool { return d.Body == nil || d.Body.Type() == ast.DirectiveType })
	switch len(docs) {
	case 0:
		return nil, errors.New("the file is empty; `capload profile show prepaid` prints one to start from")
	case 1:
		b := treeBuilder{source: source, anchors: map[string]*anchor{}, comments: comments}
		return b.build(docs[0].Body, 0)
	}
	return nil, &placedError{docs[1].Body.GetToken().Position.Line, "a second YAML document starts here; a file holds one profile"}
}

// checkIndentation finds tabs, and nesting that would be slow even to tokenize.
func checkIndentation(text string) error {
	for i, line := range strings.Split(text, "\n") {
		rest := strings.TrimLeft(line, " \t")
		if rest != "" && rest[0] != '#' && strings.Contains(line[:len(line)-len(rest)], "\t") {
			return &placedError{i + 1, human.Excerpt(rest) + " is indented with a tab; YAML takes only spaces"}
		}
		if strings.Contains(line, strings.Repeat("- ", maxDepth)) && rest[0] != '#' {
			return &placedError{i + 1, tooDeep}
		}
	}
	return nil
}

var tooDeep = fmt.Sprintf("nested more than %d levels deep", maxDepth)

func checkTokens(tokens token.Tokens) error {
	depth := 0
	for i, t := range tokens {
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			depth++
		case token.SequenceEndType, token.MappingEndType:
			depth--
		}
		if depth > maxDepth {
			return &placedError{t.Position.Line, tooDeep}
		}
		if i == maxTokens {
			return &placedError{t.Position.Line, "too long: a profile has at most " + human.Count(maxTokens) + " YAML tokens; put subscribers in a CSV file"}
		}
	}
	return nil
}

func explain(err error, text string) error {
	syntax, ok := errors.AsType[yaml.Error](err)
	if !ok || syntax.GetToken() == nil {
		return err
	}
	lines, line := strings.Split(text, "\n"), syntax.GetToken().Position.Line
	offending := strings.TrimSpace(lines[min(max(line, 1), len(lines))-1])
	return &placedError{line, fmt.Sprintf("%s: %s; check the indentation, the space after each colon, and quotes and brackets", human.Excerpt(offending), syntax.GetMessage())}
}

func (b *treeBuilder) count(n, line int) error {
	b.values += n
	if b.values > maxValues {
		return &placedError{line, "aliases expand to more than " + human.Count(maxValues) + " values"}
	}
	return nil
}

func (b *treeBuilder) build(from ast.Node, depth int) (*yamlNode, error) {
	if from == nil {
		return &yamlNode{at: textfile.Place{Source: b.source}}, nil
	}
	n := &yamlNode{at: textfile.Place{Source: b.source, Line: from.GetToken().Position.Line}}
	if depth > maxDepth {
		return nil, &placedError{n.at.Line, tooDeep}
	}
	if err := b.count(1, n.at.Line); err != nil {
		return nil, err
	}
	switch from := from.(type) {
	case *ast.NullNode:
	case *ast.TagNode:
		return b.build(from.Value, depth+1)
	case *ast.AnchorNode:
		before := b.values
		n, err := b.build(from.Value, depth+1)
		b.anchors[from.Name.GetToken().Value] = &anchor{n, b.values - before}
		return n, err
	case *ast.AliasNode:
		name := from.Value.GetToken().Value
		if a := b.anchors[name]; a != nil {
			return a.yamlNode, b.count(a.values, n.at.Line)
		}
		return nil, &placedError{n.at.Line, fmt.Sprintf("%s is an alias with no anchor before it; if it is a number, put it in quotes", human.Excerpt("*"+name))}
	case *ast.SequenceNode:
		n.kind = listNode
		for _, item := range from.Values {
			child, err := b.build(item, depth+1)
			if err != nil {
				return nil, err
			}
			n.children = append(n.children, child)
		}
	case *ast.MappingNode:
		n.inBraces = from.IsFlowStyle
		return n, b.addEntries(n, from.Values, depth)
	case *ast.MappingValueNode:
		return n, b.addEntries(n, []*ast.MappingValueNode{from}, depth)
	case *ast.LiteralNode:
		n.kind, n.text = scalarNode, textfile.Trim(from.Value.Value)
	default:
		n.kind, n.text = scalarNode, textfile.Trim(from.GetToken().Value)
		if t := from.GetToken().Type; t != token.SingleQuoteType && t != token.DoubleQuoteType {
			n.comment = b.comments[n.at.Line]
		}
	}
	return n, nil
}

// addEntries fills a map. Its own entries override those merged in with <<.
func (b *treeBuilder) addEntries(n *yamlNode, entries []*ast.MappingValueNode, depth int) error {
	n.kind = mapNode
	var merged []*yamlNode
	for _, entry := range entries {
		value, err := b.build(entry.Value, depth+1)
		switch {
		case err != nil:
			return err
		case !entry.Key.IsMergeKey():
			child := *value
			child.key, child.at.Line = entry.Key.GetToken().Value, entry.Key.GetToken().Position.Line
			if child.kind == emptyNode {
				child.comment = b.comments[child.at.Line]
			}
			n.children = append(n.children, &child)
		case value.kind == listNode:
			for _, one := range value.children {
				merged = append(merged, one.children...)
			}
		default:
			merged = append(merged, value.children...)
		}
	}
	own := map[string]bool{}
	for _, child := range n.children {
		own[child.key] = true
	}
	for _, child := range merged {
		if !own[child.key] {
			own[child.key], n.children = true, append(n.children, child)
		}
	}
	return nil
}
