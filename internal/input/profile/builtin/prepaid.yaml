# Save this, change what you need, and run it:
#   capload run my.yaml --target sctp://HOST:2905
# Every setting has a default, and flags override the file.
version: 1
name: prepaid
description: Outgoing prepaid calls, all answered, and hung up by the caller

load:
  cps: 100              # or bhca: 360k, or stages (see busy-hour)
  duration: 1m          # or forever; or calls: 1000
  drain: 10s            # then the calls still open are hung up

calls:
  - name: prepaid
    kind: originating   # or terminating, forwarded
    cap: 2              # from 1 to 4; or inap: cs1, cs2
    service_key: 100
    called: {first: "999800000000", count: 100M}
    ring: 2s            # or uniform(2s, 8s), exponential(90s), lognormal(90s, 60s)
    hold: 5s
    expect: routed      # anything else counts as the failure "unexpected"

subscribers:            # or file: subscribers.csv
  msisdn: "999700000000"
  imsi: "001010000000000"
  count: 100M

ssfs:
  count: 5000
  gt: "99910000001"     # the first; the others count up

network:
  # targets: [sctp://192.0.2.1:2905]
  opc: 1
  dpc: 2
  # rc: 101
  route_on: gt          # or ssn
  scp_gt: "99900000001"

# With no thresholds, any failed call fails the run. Beside others, the limit is failed<0.1%.
# thresholds: [initial_dp.p99<50ms, failed<0.1%]
