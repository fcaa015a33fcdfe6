version: 1
name: gprs
description: Packet data, charged by volume and by time

load: {cps: 100, duration: 10m, arrivals: poisson}

calls:
  - &context
    name: context
    weight: 80
    kind: gprs          # a dialogue about one PDP context
    service_key: 400    # data-charging, on the reference SCP
    ring: 200ms         # until the GGSN acknowledges it
    hold: exponential(2m)
    data_rate: lognormal(2Mbit, 3Mbit)
    network_fails: 1%
    initial_dp:
      accessPointName: internet.example
  - <<: *context
    name: session
    weight: 20
    kind: gprs-attach   # from attach to detach, with one PDP context
    mid_call: {move_every: 45s}
