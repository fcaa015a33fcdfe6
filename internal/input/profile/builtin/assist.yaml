version: 1
name: assist
description: Calls whose prompts come from a second node, in a dialogue of its own

load: {cps: 200, duration: 5m}

calls:
  - &assisted
    name: by-ssf
    cap: 3
    service_key: 208    # assist, on the reference SCP
    assist: ssf
    digits: "4"
    expect: {announcement: any, connected_to: "999600000004"}
  - <<: *assisted
    name: by-srf
    assist: srf
