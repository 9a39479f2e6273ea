name: lisf-single-failures
description: "LISF paper, section 6.1: fail each link of a generated backbone, with symmetric and asymmetric metrics"
# The paper's network of 20 routers and 42 links is not public.
topology:
  - {file: "random:routers=20,links=42,metrics=1..5", name: symmetric}
  - {file: "random:routers=20,links=42,metrics=1..5,asymmetric=true", name: asymmetric}
modes: [plain, lisf-pipo, lisf-cycl, lisf-nofp, lisf-unin]
scenarios:
  - each link-fail
# The section states these two. The others are Microloop's defaults.
timing: {per_prefix: 50us, prefixes: 161352}
runtime: sim
probe_rate: 0
