package node

// Leftovers counts what a Machine holds besides its calls. With no calls, it should be 0.
func (m *Machine) Leftovers() int {
	return m.requests + m.lingering + m.calls.Names() + m.gsm.extras.pool.Len() + m.gsm.crowds.Len() + m.sms.states.pool.Len() + m.gprs.states.pool.Len() +
		m.hlr.states.pool.Len() + m.handset.states.pool.Len()
}
