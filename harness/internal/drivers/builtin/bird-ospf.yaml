# A driver: how Microloop runs a routing daemon. docs/daemons.md describes each key.
name: bird-ospf
description: BIRD's OSPFv2
protocol: ospf
max_metric: 65535

programs:
  path_variable: MICROLOOP_BIRD
  advice: install BIRD 2 or 3 (on Debian, the package bird2), or set MICROLOOP_BIRD to its folder
version: [bird, --version]

needs:
  faketime: true

files:
  /run/bird/bird.conf: |
    log stderr all;
    router id {{.Address}};
    protocol device {}
    protocol kernel {
      ipv4 { export all; };
      merge paths yes limit 255;
    }
    protocol ospf v2 {
      tick 1;
      ecmp yes limit 255;
      stub router {{if .Overloaded}}yes{{else}}no{{end}};
      area 0 {
        interface "{{.Host}}" { stub yes; };
        {{- /* OSPF has no cost of 0. One more at every origin changes no path. */}}
        {{- range .Destinations}}
        interface "{{.Interface}}" { stub yes; cost {{plus 1 .Cost}}; };
        {{- end}}
        {{- $hello := .Timing.hello | seconds | between 1 600}}
        {{- range .Ports}}
        interface "{{.Name}}" {
          type ptp;
          cost {{.Metric}};
          hello {{$hello}};
          dead {{times 3 $hello}};
          retransmit {{$.Timing.retransmit | seconds | between 2 65535}};
        };
        {{- end}}
      };
    }

start:
  - daemon: [bird, -f, -c, /run/bird/bird.conf, -s, /run/bird/bird.ctl]
    ready: /run/bird/bird.ctl
    pulse: {socket: /run/bird/bird.ctl, send: "\n"}

# The files are written anew before each of these.
configure:
  - run: [birdc, -s, /run/bird/bird.ctl, configure]
    expect: Reconfigur
metric:
  - run: [birdc, -s, /run/bird/bird.ctl, configure]
    expect: Reconfigur
overload:
  - run: [birdc, -s, /run/bird/bird.ctl, configure]
    expect: Reconfigur

# BIRD sends no new LSA within 5 s of its last, and does its work at ticks of 1 s.
settle: 7s
linger: 2500ms
tick: 1s
# An LSA is refreshed after 30 minutes, and then holds back the next. So none may be due in a trial.
restart_after: 20m

remarks: |
  {{- if ne .Backoff "none"}}
  BIRD has no back-off, so its routers ran without
  {{- end}}
  {{- $hello := .Timing.hello | seconds | between 1 600}}
  {{- if ne (times 1000 $hello) (ms .Timing.hello)}}
  BIRD takes hello in whole seconds from 1 to 600, so its routers ran with the nearest
  {{- end}}
