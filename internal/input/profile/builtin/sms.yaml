version: 1
name: sms
description: Short messages, sent and received, a few of which the network fails

load: {cps: 500, duration: 5m, arrivals: poisson}

calls:
  - &sent
    name: sent
    kind: sms           # CAP v3, unless cap says 4
    service_key: 300    # sms-charging, on the reference SCP
    ring: uniform(100ms, 800ms)   # until the service centre has it
    network_fails: 2%
  - <<: *sent
    name: received
    kind: sms-terminating
    ring: uniform(1s, 3s)
    network_fails: 5%
