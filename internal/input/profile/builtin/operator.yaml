# The shares and times are an illustration. The service keys are those of the
# reference SCP.
version: 1
name: operator
description: "All that an SCP serves: calls, SMS, packet data, assists, USSD and the HLR"

load: {cps: 1000, duration: 30m, arrivals: poisson}

calls:
  - &outgoing
    name: outgoing
    weight: 30
    outcomes: {answered: 68%, busy: 8%, no_answer: 9%, abandoned: 13%, unroutable: 2%}
    hang_up: {caller: 60%, called: 40%}
    ring: uniform(2s, 12s)
    hold: lognormal(90s, 120s)
  - {<<: *outgoing, name: incoming, weight: 15, kind: terminating, cap: 3}
  - {<<: *outgoing, name: home-zone, weight: 3, service_key: 212}
  - {name: assisted, weight: 2, cap: 4, service_key: 208, assist: srf}
  - {name: sms-sent, weight: 20, kind: sms, service_key: 300, ring: 300ms, network_fails: 2%}
  - {name: sms-received, weight: 10, kind: sms-terminating, service_key: 300, network_fails: 5%}
  - &data
    name: data
    weight: 12
    kind: gprs
    service_key: 400
    ring: 200ms
    hold: exponential(3m)
    data_rate: lognormal(2Mbit, 3Mbit)
  - {<<: *data, name: attach, weight: 3, kind: gprs-attach}
  - {name: balance, weight: 4, kind: ussd, ussd: "*100#", expect: {text: balance}}
  - {name: ussd-menu, weight: 1, kind: ussd, ussd: {dial: "*101#", replies: ["2"]}}

subscribers: {count: 10M, order: random}
