version: 1
name: monitored-call
description: Fixed-line calls that the SCP follows and charges, over INAP CS-2

load: {cps: 100, duration: 5m}

calls:
  - name: monitored
    inap: cs2           # or cs1
    service_key: 221    # monitored-call, on the reference SCP
    outcomes: {answered: 80, busy: 8, no_answer: 4, abandoned: 8}
    hang_up: {caller: 60, called: 40}
    ring: uniform(1s, 4s)
    no_answer_after: 6s
    hold: exponential(5s)
    charging:           # what ApplyCharging means is the operator's own
      period: 3s        # between reports; 0 sends only the last
      renewed: true     # the SCP answers each with another ApplyCharging
      # report: 0x800101
      # last_report: 0x800102

thresholds: [initial_dp.p99<50ms, failed<0.01%]
