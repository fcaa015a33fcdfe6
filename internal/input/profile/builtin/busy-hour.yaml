# The shares and times are an illustration. For your own network's, run
#   capload profile from-pcap capture.pcap
version: 1
name: busy-hour
description: An operator's busy hour, with outgoing, incoming and forwarded calls

load:
  arrivals: poisson
  warm_up: 5m           # left out of the verdict
  stages:
    - ramp: {from: 0, to: 1.8M bhca, duration: 5m}
    - constant: {cps: 1.8M bhca, duration: 1h}

calls:
  - &outgoing
    name: outgoing
    weight: 60
    cap: 2
    outcomes: {answered: 68%, busy: 8%, no_answer: 9%, abandoned: 13%, unroutable: 2%}
    hang_up: {caller: 60%, called: 40%}
    ring: uniform(2s, 12s)
    hold: lognormal(90s, 120s)    # mean, standard deviation
  - <<: *outgoing       # the same, except for what follows
    name: incoming
    weight: 35
    kind: terminating
    cap: 3
  - <<: *outgoing
    name: forwarded
    weight: 5
    kind: forwarded
    cap: 3
    outcomes: {answered: 90%, abandoned: 10%}
    ring: 1s
    hold: exponential(20s)

subscribers:
  count: 5M
  hot: {subscribers: 20%, calls: 60%}

ssfs: 200

thresholds:
  - initial_dp.p99<100ms
  - failed<0.1%
