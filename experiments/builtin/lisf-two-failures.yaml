name: lisf-two-failures
description: "A limit of LISF: with symmetric metrics two failures loop under all rules but the strictest"
# Found by simulating random networks of up to eight routers.
topology:
  name: symmetric-four
  links:
    - {from: A, to: B, metric: 3, delay: 1ms}
    - {from: B, to: C, metric: 1, delay: 1ms}
    - {from: C, to: D, metric: 1, delay: 1ms}
    - {from: D, to: A, metric: 1, delay: 1ms}
    - {from: B, to: D, metric: 2, delay: 1ms}
    - {from: C, to: A, metric: 1, delay: 1ms}
modes: [plain, lisf-pipo, lisf-cycl, lisf-nofp, lisf-unin]
scenarios:
  - [link-fail B D, link-fail B C]
timing: {lsp: 20ms..100ms, spf: 20ms..400ms, per_prefix: 0}
expect:
  - {mode: lisf-pipo, every: packets.looped > 0}
  - {mode: lisf-cycl, every: packets.looped > 0}
  - {mode: lisf-nofp, every: packets.looped > 0}
  - {mode: lisf-unin, every: loop_ms == 0}
