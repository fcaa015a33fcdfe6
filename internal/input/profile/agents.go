package profile

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/capload/capload/internal/human"
)

// Site is the profile as one agent runs it, with its own links and addresses.
type Site struct {
	Agent   string
	Profile *Document
}

// agentSites is what the agents of a run did not have in common.
type agentSites struct {
	differing []string // paths
	lines     []string // one for each agent
}

// siteSettings returns, by path, the text of each setting that an agent may have for itself.
func (d *Document) siteSettings() map[string]string {
	texts := map[string]string{"ssfs.gt": string(d.SSFs.GT)}
	for _, n := range toNode(reflect.ValueOf(d.Network.spelledOut()), reflect.Value{}).children {
		texts["network."+n.key] = n.oneLine()
	}
	return texts
}

func (n *yamlNode) oneLine() string {
	var parts []string
	for _, child := range n.children {
		parts = append(parts, strings.TrimPrefix(child.key+": ", ": ")+child.oneLine())
	}
	switch n.kind {
	case listNode:
		return "[" + strings.Join(parts, ", ") + "]"
	case mapNode:
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return n.text
}

// AsRunBy returns the profile with the settings that the agents really use in
// the place of its own. It warns of each setting that was given in vain, and
// describes how each agent sends.
func (d *Document) AsRunBy(sites []Site) (run *Document, warnings, descriptions []string) {
	run = d.WithoutSite()
	run.Network, run.SSFs.GT, run.Subscribers.File = sites[0].Profile.Network, sites[0].Profile.SSFs.GT, d.Subscribers.File
	run.agents = new(agentSites)
	asked, usual := d.siteSettings(), New("").siteSettings()
	paths, used := slices.Collect(maps.Keys(asked)), make([]map[string]string, len(sites))
	for i, site := range sites {
		used[i] = site.Profile.siteSettings()
		paths = slices.AppendSeq(paths, maps.Keys(used[i]))
	}
	slices.Sort(paths)
	own := make([][]string, len(sites))
	for _, path := range slices.Compact(paths) {
		var values []string
		for i := range sites {
			values = append(values, cmp.Or(used[i][path], "none"))
		}
		distinct := slices.Compact(slices.Sorted(slices.Values(values)))
		if len(distinct) > 1 {
			run.agents.differing = append(run.agents.differing, path)
		}
		isAsked := d.isSet(path) || d.given(path) && !d.builtIn
		if isAsked && !slices.Equal(distinct, []string{cmp.Or(asked[path], "none")}) {
			text := fmt.Sprintf("%s is ignored: each agent uses its own, here %s; give it to `capload agent`", asked[path], human.Or(distinct))
			warnings = append(warnings, remark{d.placeWithin(path), path, text}.String())
		}
		for i := range sites {
			if len(distinct) > 1 || used[i][path] != usual[path] || used[i][path] != asked[path] {
				own[i] = append(own[i], path+" "+values[i])
			}
		}
	}
	for i, site := range sites {
		descriptions = append(descriptions, human.Text(fmt.Sprintf("agent %s sent with %s", site.Agent, strings.Join(own[i], ", "))))
	}
	run.agents.lines = descriptions
	return run, append(warnings, d.ignoredByAgents()...), descriptions
}

// ignoredByAgents warns of the settings outside the network section that never reach an agent.
func (d *Document) ignoredByAgents() (warnings []string) {
	warn := func(path, whose string) {
		warnings = append(warnings, remark{d.place(path), path, "is ignored: each agent uses its own " + whose}.String())
	}
	for i, call := range d.Calls {
		if call.SCPGT != nil {
			warn(callPath(i)+".scp_gt", "SCP for every call type")
		}
		if call.DPC != nil {
			warn(callPath(i)+".dpc", "SCP for every call type")
		}
	}
	if d.Load.Workers > 0 && d.given("load.workers") {
		warn("load.workers", "number of them")
	}
	return slices.Compact(warnings)
}

// render writes a resolved profile without the settings in which the agents
// differed, and with each agent's own in a comment.
func (a *agentSites) render(root *yamlNode) string {
	for _, section := range root.children {
		section.children = slices.DeleteFunc(section.children, func(n *yamlNode) bool { return slices.Contains(a.differing, join(section.key, n.key)) })
	}
	var b strings.Builder
	for _, line := range a.lines {
		b.WriteString("# " + line + "\n")
	}
	if len(a.differing) > 0 {
		b.WriteString("# Left out below, because the agents differ: " + strings.Join(a.differing, ", ") + "\n")
	}
	return b.String() + render(root, "")
}
