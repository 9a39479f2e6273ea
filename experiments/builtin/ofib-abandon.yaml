name: ofib-abandon
description: "A limit of oFIB: an unrelated second change makes it converge plainly, and loop"
# Found by simulating pairs of changes on the square of RFC 6976.
topology: ofib-square
modes: [plain, ofib]
scenarios:
  - link-down Y R
  - [link-down Y R, at 100ms metric X S 4]
expect:
  - {mode: ofib, scenario: link-down Y R, every: loop_ms == 0 and fallback == ""}
  - {mode: ofib, some: packets.looped > 0 and fallback contains "in common"}
