name: frr-maintenance
description: "Unmodified FRR takes a link down, at once and by the planned sequence, under IS-IS and OSPF"
topology: abilene
modes: [frr-isis, frr-isis-increments, frr-ospf, frr-ospf-increments]
scenarios:
  - link-down IPLS KSCY
# Routers of different makes and ages wait for different times before SPF.
timing: {spf: 50ms..500ms}
probe_rate: 2000
expect:
  - {mode: frr-isis, every: packets.looped > 0}
  - {mode: frr-ospf, every: packets.looped > 0}
  - {mode: frr-isis-increments, every: packets.looped == 0}
  - {mode: frr-isis-increments, every: packets.lost == 0}
  - {mode: frr-ospf-increments, every: packets.looped == 0}
  - {mode: frr-ospf-increments, every: packets.lost == 0}
