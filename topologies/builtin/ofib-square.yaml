# Figure 1 of RFC 6976, which gives no delays.
name: ofib-square
links:
  - {from: X, to: Y, metric: 1, delay: 1ms}
  - {from: X, to: S, metric: 1, delay: 1ms}
  - {from: Y, to: R, metric: 1, delay: 1ms}
  - {from: S, to: R, metric: 2, delay: 1ms}
