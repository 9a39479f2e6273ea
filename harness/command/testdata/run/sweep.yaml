topology: [abilene, lisf-six]
modes: [plain, ofib, lisf-pipo]
scenarios: [each link-down, sample 4 of 2 link-fail]
timing: {spf: [5ms, 20ms..30ms]}
probe_rate: 1000
runtime: sim
