name: ofib-abilene
description: "oFIB paper, sections IV, VI and VII: drain each directed link of Abilene"
topology: abilene
modes: [plain, ofib-timers, ofib, ofib-shortcut, ofib-shortcut-dest]
scenarios:
  - each direction-down
# The paper's Table I, with the values that it gives for GEANT, a network of like size.
timing: {lsp: 2ms..4ms, completion: 2ms..4ms, spf: 2ms..4ms, hold_down: 200ms, per_prefix: 100us, prefixes: 11}
runtime: sim
probe_rate: 0
