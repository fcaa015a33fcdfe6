version: 1
name: operator
description: "All that an SCP serves: calls, SMS, packet data, assists, USSD and the HLR"
seed: 1
load:
  cps: 1000
  calls: 60
  arrivals: poisson
  warm_up: 0s
  drain: 0s
  max_open: 5000000
  workers: 0
calls:
  - name: outgoing
    weight: 30
    kind: originating
    cap: 2
    service_key: 100
    outcomes:
      answered: 68
      busy: 8
      no_answer: 9
      abandoned: 13
      unroutable: 2
    hang_up:
      caller: 60
      called: 40
    ring: "uniform(2s, 12s)"
    hold: "lognormal(90s, 120s)"
    no_answer_after: 30s
    announcement: 1s
    mid_call:
      keys_every: 0s
      move_every: 0s
      service_change_every: 0s
    assist: ssf
    network_fails: 0
    data_rate: "1Mbit"
    ussd:
      dial: "*100#"
      alphabet: gsm7
  - name: incoming
    weight: 15
    kind: terminating
    cap: 3
    service_key: 100
    outcomes:
      answered: 68
      busy: 8
      no_answer: 9
      abandoned: 13
      unroutable: 2
    hang_up:
      caller: 60
      called: 40
    ring: "uniform(2s, 12s)"
    hold: "lognormal(90s, 120s)"
    no_answer_after: 30s
    announcement: 1s
    mid_call:
      keys_every: 0s
      move_every: 0s
      service_change_every: 0s
    assist: ssf
    network_fails: 0
    data_rate: "1Mbit"
    ussd:
      dial: "*100#"
      alphabet: gsm7
  - name: home-zone
    weight: 3
    kind: originating
    cap: 2
    service_key: 212
    outcomes:
      answered: 68
      busy: 8
      no_answer: 9
      abandoned: 13
      unroutable: 2
    hang_up:
      caller: 60
      called: 40
    ring: "uniform(2s, 12s)"
    hold: "lognormal(90s, 120s)"
    no_answer_after: 30s
    announcement: 1s
    mid_call:
      keys_every: 0s
      move_every: 0s
      service_change_every: 0s
    assist: ssf
    network_fails: 0
    data_rate: "1Mbit"
    ussd:
      dial: "*100#"
      alphabet: gsm7
  - name: assisted
    weight: 2
    kind: originating
    cap: 4
    service_key: 208
    outcomes:
      answered: 1
      busy: 0
      no_answer: 0
      abandoned: 0
      unroutable: 0
    hang_up:
      caller: 1
      called: 0
    ring: 2s
    hold: 5s
    no_answer_after: 30s
    announcement: 1s
    mid_call:
      keys_every: 0s
      move_every: 0s
      service_change_every: 0s
    assist: srf
    network_fails: 0
    data_rate: "1Mbit"
    ussd:
      dial: "*100#"
      alphabet: gsm7
  - name: sms-sent
    weight: 20
    kind: sms
    cap: 3
    service_key: 300
    outcomes:
      answered: 1
      busy: 0
      no_answer: 0
      abandoned: 0
      unroutable: 0
    hang_up:
      caller: 1
      called: 0
    ring: 300ms
    hold: 5s
    no_answer_after: 30s
    announcement: 1s
    mid_call:
      keys_every: 0s
      move_every: 0s
      service_change_every: 0s
    assist: ssf
    network_fails: 0.02
    data_rate: "1Mbit"
    ussd:
      dial: "*100#"
      alphabet: gsm7
  - name: sms-received
    weight: 10
    kind: sms-terminating
    cap: 4
    service_key: 300
    outcomes:
      answered: 1
      busy: 0
      no_answer: 0
      abandoned: 0
      unroutable: 0
    hang_up:
      caller: 1
      called: 0
    ring: 2s
    hold: 5s
    no_answer_after: 30s
    announcement: 1s
    mid_call:
      keys_every: 0s
      move_every: 0s
      service_change_every: 0s
    assist: ssf
    network_fails: 0.05
    data_rate: "1Mbit"
    ussd:
      dial: "*100#"
      alphabet: gsm7
  - name: data
    weight: 12
    kind: gprs
    cap: 3
    service_key: 400
    outcomes:
      answered: 1
      busy: 0
      no_answer: 0
      abandoned: 0
      unroutable: 0
    hang_up:
      caller: 1
      called: 0
    ring: 200ms
    hold: "exponential(3m)"
    no_answer_after: 30s
    announcement: 1s
    mid_call:
      keys_every: 0s
      move_every: 0s
      service_change_every: 0s
    assist: ssf
    network_fails: 0
    data_rate: "lognormal(2Mbit, 3Mbit)"
    ussd:
      dial: "*100#"
      alphabet: gsm7
  - name: attach
    weight: 3
    kind: gprs-attach
    cap: 3
    service_key: 400
    outcomes:
      answered: 1
      busy: 0
      no_answer: 0
      abandoned: 0
      unroutable: 0
    hang_up:
      caller: 1
      called: 0
    ring: 200ms
    hold: "exponential(3m)"
    no_answer_after: 30s
    announcement: 1s
    mid_call:
      keys_every: 0s
      move_every: 0s
      service_change_every: 0s
    assist: ssf
    network_fails: 0
    data_rate: "lognormal(2Mbit, 3Mbit)"
    ussd:
      dial: "*100#"
      alphabet: gsm7
  - name: balance
    weight: 4
    kind: ussd
    cap: 2
    service_key: 100
    outcomes:
      answered: 1
      busy: 0
      no_answer: 0
      abandoned: 0
      unroutable: 0
    hang_up:
      caller: 1
      called: 0
    ring: 2s
    hold: 5s
    no_answer_after: 30s
    announcement: 1s
    mid_call:
      keys_every: 0s
      move_every: 0s
      service_change_every: 0s
    assist: ssf
    network_fails: 0
    data_rate: "1Mbit"
    ussd:
      dial: "*100#"
      alphabet: gsm7
    expect:
      anything: false
      text: balance
  - name: ussd-menu
    weight: 1
    kind: ussd
    cap: 2
    service_key: 100
    outcomes:
      answered: 1
      busy: 0
      no_answer: 0
      abandoned: 0
      unroutable: 0
    hang_up:
      caller: 1
      called: 0
    ring: 2s
    hold: 5s
    no_answer_after: 30s
    announcement: 1s
    mid_call:
      keys_every: 0s
      move_every: 0s
      service_change_every: 0s
    assist: ssf
    network_fails: 0
    data_rate: "1Mbit"
    ussd:
      dial: "*101#"
      replies:
        - 2
      alphabet: gsm7
subscribers:
  msisdn: "999700000000"
  imsi: "001010000000000"
  count: 10000000
  order: random
  concurrent: false
ssfs:
  count: 1000
  gt: "99910000001"
  plmn: "001-01"
  timezone: local
  tssf: 10s
  tssf_ui: 5m
  tccd: 10s
  end: prearranged
hlr:
  delay: 5ms
  ssn: 6
  scp_ssn: 147
network:
  targets:
    - tcp://127.0.0.1:36901
  associations: 1
  connect_timeout: 5s
  opc: 1
  dpc: 2
  ni: 2
  beat: 30s
  route_on: gt
  scp_gt: "99900000001"
  scp_ssn: 146
  ssf_ssn: 146
  gt_form: 4
  translation_type: 0
  gt_nature: international
  gt_plan: e164
  sccp: udt
  protocol_class: 1
stop_early: false
