# The HLR is there in every run. These are services that use it.
version: 1
name: hlr
description: USSD sessions, and calls for which the SCP asks the HLR

load: {cps: 200, duration: 5m, arrivals: poisson}

hlr: {delay: "uniform(5ms, 15ms)"}

calls:
  - name: balance
    weight: 4
    kind: ussd
    ussd: "*100#"
    expect: {text: balance}
  - name: menu
    kind: ussd
    ussd: {dial: "*101#", replies: ["2"], alphabet: ucs2}
    ring: uniform(1s, 4s)         # to read a menu
    expect: {text: bundle is active}
  - name: home-zone
    weight: 4
    service_key: 212    # AnyTimeInterrogation, on the reference SCP
  - name: self-barring
    service_key: 213    # AnyTimeModification
