version: 1
name: terminating
description: Incoming calls at a gateway MSC, some busy or unanswered

load: {cps: 200, duration: 5m, arrivals: poisson}

calls:
  - name: incoming
    kind: terminating   # the subscriber is the called party
    cap: 3
    calling: {first: "999500000000", count: 100M}
    outcomes: {answered: 75%, busy: 10%, no_answer: 8%, abandoned: 7%}
    hang_up: {caller: 50%, called: 50%}
    ring: uniform(1s, 6s)
    no_answer_after: 20s
    hold: exponential(60s)
