version: 1
name: voice-menu
description: Callers who hear a menu, key a choice and are connected

load: {cps: 200, duration: 5m, arrivals: poisson}

calls:
  - &caller
    name: sales
    weight: 70
    cap: 3
    service_key: 205    # voice-menu, on the reference SCP
    called: "999800123"
    announcement: uniform(1s, 2s)
    digits: "1"
    expect: {announcement: any, connected_to: "999600000001"}
  - <<: *caller
    name: hesitant
    weight: 30
    digits: [none, "2"] # lets the first prompt time out
    expect: {announcement: any, connected_to: "999600000002"}
