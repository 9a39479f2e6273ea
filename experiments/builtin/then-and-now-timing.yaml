name: then-and-now-timing
description: How that comparison moves with the speed of writes, vendors' timers and the timer of sr
topology: abilene
modes: [plain, ofib, lisf-pipo, sr]
scenarios:
  - each link-fail
protect: ti-lfa
timing:
  fib_order: [seeded, same]
  per_prefix: [100us, 10us]
  preset: [none, cisco-xr, junos, nokia-sros]
  sr_delay: [0, 300ms]
repeat: 3
runtime: sim
probe_rate: 0
