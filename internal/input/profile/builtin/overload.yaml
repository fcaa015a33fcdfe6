# CallGap exists from CAP v3. Gapped calls never reach the SCP; they are
# counted by themselves, and are not failures.
version: 1
name: overload
description: A spike far above capacity, to test overload control and recovery

load:
  stages:
    - spike: {base: 500, peak: 3000, peak_for: 2m, duration: 6m}

calls:
  - name: prepaid
    cap: 3
    ring: 1s
    hold: 3s

ssfs: 20                # a gap holds at one gsmSSF, so few and busy ones show it best

thresholds:
  - failed<1%
  - initial_dp.p99<1s
