name: lisf-asymmetric
description: "A limit of LISF: with asymmetric metrics one failure loops under every rule"
# Found by simulating random networks of up to eight routers.
topology:
  name: asymmetric-six
  links:
    - {from: A, to: B, metric: 9, reverse_metric: 1, delay: 1ms}
    - {from: B, to: C, metric: 3, reverse_metric: 1, delay: 1ms}
    - {from: C, to: D, metric: 9, reverse_metric: 1, delay: 1ms}
    - {from: D, to: E, metric: 1, reverse_metric: 5, delay: 1ms}
    - {from: E, to: F, metric: 2, reverse_metric: 1, delay: 1ms}
    - {from: F, to: A, metric: 1, reverse_metric: 5, delay: 1ms}
    - {from: A, to: D, metric: 1, reverse_metric: 5, delay: 1ms}
    - {from: B, to: F, metric: 1, reverse_metric: 3, delay: 1ms}
modes: [plain, lisf-pipo, lisf-cycl, lisf-nofp, lisf-unin]
scenarios:
  - link-fail C D
timing: {lsp: 20ms..100ms, spf: 20ms..400ms, per_prefix: 0}
expect:
  - {every: loop_ms > 0}
  - {every: packets.looped > 0}
