name: then-and-now-public
description: The same comparison on GEANT and two Rocketfuel networks (needs the public data)
topology:
  - {file: geant/geant.ntf, name: geant}
  - {file: rocketfuel/1755/weights.intra, name: ebone}
  - {file: rocketfuel/3967/weights.intra, name: exodus}
modes: [plain, ofib, lisf-pipo, increments, local-delay, sr, safeguard]
scenarios:
  - sample 36 of 1 link-down
  - sample 36 of 1 link-up
  - sample 36 of 1 link-fail
protect: [none, ti-lfa]
timing:
  fib_order: [seeded, same]
  backoff: rfc8405
  backoff_longest: 200ms
runtime: sim
probe_rate: 0
