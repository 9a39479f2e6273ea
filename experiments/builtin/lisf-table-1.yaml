name: lisf-table-1
description: "LISF paper, Table 1: a failure on six routers, with and without each discard rule"
topology: lisf-six
modes: [plain, lisf-pipo, lisf-cycl, lisf-nofp, lisf-unin]
scenarios:
  - link-fail E D
timing: {detect: 50ms, lsp: 100ms, spf: 100ms, fib: 300ms, per_prefix: 0}
watch: [A D]
