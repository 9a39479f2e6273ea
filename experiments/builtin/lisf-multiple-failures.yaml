name: lisf-multiple-failures
description: "LISF paper, section 6.3: fail two or three links, or one or two routers, of a generated backbone"
# The paper's network of 20 routers and 42 links is not public.
topology:
  - {file: "random:routers=20,links=42,metrics=1..5,delay=1ms", name: symmetric}
  - {file: "random:routers=20,links=42,metrics=1..5,delay=1ms,asymmetric=true", name: asymmetric}
modes: [plain, lisf-pipo, lisf-cycl, lisf-nofp, lisf-unin]
scenarios:
  - sample 861 of 2 link-fail # every pair
  - sample 1000 of 3 link-fail
  - each router-fail
  - sample 190 of 2 router-fail # every pair
# The section counts one unit per hop of flooding, and three to compute and install routes.
# A unit is 100 ms here: 1 ms on the link and 99 ms in the router.
timing: {detect: 0, lsp: 99ms, spf: 300ms, fib: 0, per_prefix: 0}
runtime: sim
probe_rate: 0
