package node

// Leftovers counts what a Machine holds besides its calls. With no calls, it should be 0.
func (m *Machine) Leftovers() int {
	n := m.requests + m.lingering + m.held + m.calls.Names()
	for _, e := range m.byRole {
		if holder, ok := e.(interface{ Held() int }); ok {
			n += holder.Held()
		}
	}
	return n
}
