# Run it for longer with --duration 14d, or until stopped with --duration forever.
version: 1
name: soak
description: Three days of a daily curve, to find leaks and drift

load:
  arrivals: poisson
  stages:
    - daily: {peak: 1000, start_hour: 6}
  duration: 72h

calls:
  - name: prepaid
    outcomes: {answered: 70%, busy: 10%, no_answer: 8%, abandoned: 12%}
    hang_up: {caller: 60%, called: 40%}
    ring: uniform(2s, 12s)
    hold: lognormal(90s, 120s)

subscribers: {count: 10M, order: random}

thresholds:
  - initial_dp.p99<100ms
  - failed<0.01%
