version: 1
name: freephone
description: Freephone calls from a fixed exchange, translated over INAP CS-1

load: {cps: 500, duration: 5m}

calls:
  - name: freephone
    inap: cs1           # or cs2
    service_key: 220    # freephone, on the reference SCP
    # context: 1.3.12.2.1107.3.3.0.0.42    # a vendor's own
    # scp_ssn: 12                          # both ends have 241 by default
    called: {first: "800000000", count: 10000}
    initial_dp:
      calledPartyNumber: {nature: national}
      # extensions: 0x3008020101a1030101ff
    expect:
      connected_to: "99960*"

thresholds: [initial_dp.p99<50ms, failed<0.01%]
