name: metro
protocol: isis
area: level-2
family: ipv6
max_metric: 63
all_prefixes: true
routers:
  A: {overloaded: true}
  B: {border: true, withdraws: ntp}
  C: {}
links:
  - {from: A, to: B, metric: 5, delay: 1ms, subnet: ab, also_in: [level-1], warnings: [mind]}
lans:
  - {name: pop, members: {C: 20, A: 10, B: {metric: 10, interface: eth1}}, delay: 2ms, srlg: [hall]}
destinations:
  - {name: dns, at: {C: 0, A: 7}, also: [ntp]}
  - {name: ab, at: {A: 5, B: 5}}
