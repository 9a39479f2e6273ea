name: then-and-now
description: The three papers' mechanisms beside what routers ship today, on each link of Abilene
topology: abilene
modes: [plain, ofib, lisf-pipo, increments, local-delay, sr, safeguard]
scenarios:
  - each link-down
  - each link-up
  - each link-fail
protect: [none, lfa, ti-lfa, fifr]
timing:
  fib_order: [seeded, same]
  backoff: rfc8405
  # The modes' timers are derived from the longest wait. At 200ms they all allow for one event in a quiet network.
  backoff_longest: [200ms, 5s]
repeat: 3
runtime: sim
probe_rate: 0
