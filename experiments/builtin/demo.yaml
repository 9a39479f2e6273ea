name: demo
description: Take one Abilene link down for maintenance, plainly and under three mechanisms
topology: abilene
modes: [plain, ofib, lisf-pipo, increments]
scenarios:
  - link-down IPLS KSCY
