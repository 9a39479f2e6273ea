name: lisf-abilene
description: "LISF paper, section 6.2: fail each link, each router and each pair of links of Abilene"
topology: {file: abilene, delays: 10ms}
modes: [plain, lisf-pipo, lisf-cycl, lisf-nofp, lisf-unin]
scenarios:
  - each link-fail
  - each router-fail
  - sample 500 of 2 link-fail
# The section states no time for detection, so that is Microloop's default.
timing: {detect: 20ms, lsp: 20ms, spf: 5ms, per_prefix: 50us, prefixes: 161352}
runtime: sim
probe_rate: 0
