version: 1
name: number-translation
description: Freephone calls that the SCP connects to another number

load: {cps: 500, duration: 5m}

calls:
  - name: freephone
    service_key: 202    # translation, on the reference SCP
    called: {first: "0800000000", count: 10000}
    initial_dp:         # any parameter, by its name in the standard
      calledPartyBCDNumber: {nature: unknown}
    expect:
      connected_to: "99960*"    # X is any digit, and a final * any more

thresholds: [initial_dp.p99<50ms, failed<0.01%]
