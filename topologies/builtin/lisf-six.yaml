# Figure 1 of the LISF paper, reconstructed: these metrics agree with its Tables 1, 2, 3 and 7.
name: lisf-six
links:
  - {from: A, to: B, metric: 1, delay: 100us}
  - {from: B, to: C, metric: 1, delay: 100us}
  - {from: C, to: D, metric: 2, delay: 100us}
  - {from: D, to: E, metric: 1, delay: 100us}
  - {from: E, to: F, metric: 1, delay: 100us}
  - {from: A, to: F, metric: 1, reverse_metric: 2, delay: 100us}
  - {from: B, to: F, metric: 3, reverse_metric: 1, delay: 100us}
