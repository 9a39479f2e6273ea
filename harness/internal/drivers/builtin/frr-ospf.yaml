# A driver: how Microloop runs a routing daemon. docs/daemons.md describes each key.
name: frr-ospf
description: FRR's zebra and ospfd
protocol: ospf
max_metric: 65535

programs:
  path: [/usr/lib/frr, /usr/libexec/frr, /usr/local/sbin, /usr/sbin, /usr/bin, /usr/local/bin]
  path_variable: MICROLOOP_FRR
  advice: install FRR (on Debian, the package frr), or set MICROLOOP_FRR to its folder
  # vtysh asks PAM, which loads this module as it runs.
  also: [/usr/lib*/*/security/pam_rootok.so, /lib*/*/security/pam_rootok.so, /usr/lib*/security/pam_rootok.so]
  environment: {HOME: /run/frr}
version: [zebra, --version]

needs:
  # AppArmor's profiles let the daemons use only these paths.
  folders: [/etc/frr, /var/lib/frr, /var/tmp]
  # Root is the only account that a lab has, so FRR's user and groups are other names for it. So is tcpdump's.
  system_files:
    /etc/passwd: |
      root:x:0:0::/:/bin/false
      frr:x:0:0::/:/bin/false
      tcpdump:x:0:0::/:/bin/false
    /etc/group: |
      root:x:0:
      frr:x:0:
      frrvty:x:0:frr
    /etc/pam.d/frr: |
      auth sufficient pam_rootok.so
      account sufficient pam_rootok.so
    # PAM reads this too, and a package that was only unpacked lacks the files that it includes.
    /etc/pam.d/other: ""
  # The daemons refuse to start without these, used or not.
  capabilities: [SYS_ADMIN, NET_BIND_SERVICE, SETUID, SETGID, CHOWN, DAC_OVERRIDE]
  faketime: true

files:
  /run/frr/vtysh.conf: ""
  # This one is for a vtysh that the user runs with `microloop exec`.
  /etc/frr/vtysh.conf: ""
  # vtysh would keep a hostname to itself.
  /etc/frr/frr.conf: |
    hostname {{.Name}}

start:
  # FRR has had mgmtd since version 9.
  - daemon: [mgmtd, --vty_port, "0", --vty_socket, /run/frr, --pid_file, /run/frr/mgmtd.pid, --log, stdout]
    optional: true
    ready: /run/frr/mgmtd.vty
  - daemon: [zebra, --vty_port, "0", --vty_socket, /run/frr, --pid_file, /run/frr/zebra.pid, --log, stdout,
      --config_file, /etc/frr/frr.conf, --socket, /run/frr/zserv.api]
    ready: /run/frr/zebra.vty
    pulse: {socket: /run/frr/zebra.vty, send: "\0"}
  - daemon: [ospfd, --vty_port, "0", --vty_socket, /run/frr, --pid_file, /run/frr/ospfd.pid, --log, stdout,
      --config_file, /etc/frr/frr.conf, --socket, /run/frr/zserv.api]
    ready: /run/frr/ospfd.vty
    pulse: {socket: /run/frr/ospfd.vty, send: "\0"}
  # On the wall clock the lab needs a notification of each change, and nexthop objects vanish without one.
  - socket: /run/frr/zebra.vty
    line_end: "\0"
    refuse: "% "
    send: |
      enable
      configure terminal
      no zebra nexthop kernel enable

configure:
  # These timers differ from trial to trial. The daemon's own socket takes them far sooner than vtysh starts.
  - socket: /run/frr/ospfd.vty
    line_end: "\0"
    refuse: "% "
    send: |
      enable
      configure terminal
      router ospf
      {{- $spf := .Timing.spf | ms | between 0 600000}}
      {{- $first := sum .Timing.backoff_first .Timing.spf | ms | between 0 600000}}
      {{- $second := sum .Timing.backoff_second .Timing.spf | ms | between 0 600000}}
      {{- $longest := sum .Timing.backoff_longest .Timing.spf | ms | between 0 600000}}
      {{- if eq .Backoff "exponential"}}
       timers throttle spf {{$first}} {{$second}} {{$longest}}
      {{- else}}
       timers throttle spf {{$spf}} {{$spf}} {{$spf}}
      {{- end}}
       timers throttle lsa all {{longest .Timing.lsp_gen_second .Timing.lsp_gen_longest | ms | between 0 5000}}
       timers lsa min-arrival 0
  # vtysh can fail and exit with 0, so each text for it ends with a command whose output is expected.
  # With --daemon it leaves out lines for any other. mgmtd needs 10 us between two commands, and on the stepped
  # clock they take no time, so give it one command in each step, with a step such as `wait: 1ms` between them.
  # proactive-arp would start ARP, which runs on the kernel's own clock.
  - run:
      - vtysh
      - --vty_socket=/run/frr
      - --config_dir=/run/frr
      - --daemon=ospfd
      - --command
      - |-
        configure terminal
        router ospf
         ospf router-id {{.Address}}
         no proactive-arp
         {{if not .Overloaded}}no {{end}}max-metric router-lsa administrative
        exit
        interface {{.Host}}
         ip ospf passive
         ip ospf area 0
        exit
        {{- /* OSPF has no cost of 0. One more at every origin changes no path. */}}
        {{- range .Destinations}}
        interface {{.Interface}}
         ip ospf passive
         ip ospf cost {{plus 1 .Cost}}
         ip ospf area 0
        exit
        {{- end}}
        {{- $hello := .Timing.hello | seconds | between 1 600}}
        {{- range .Ports}}
        interface {{.Name}}
         ip ospf network point-to-point
         ip ospf hello-interval {{$hello}}
         ip ospf dead-interval {{times 3 $hello}}
         ip ospf retransmit-interval {{$.Timing.retransmit | seconds | between 1 65535}}
         ip ospf cost {{.Metric}}
         ip ospf area 0
        exit
        {{- end}}
        end
        show daemons
    expect: ospfd

metric:
  - run:
      - vtysh
      - --vty_socket=/run/frr
      - --config_dir=/run/frr
      - --daemon=ospfd
      - --command
      - |-
        configure terminal
        {{- range .Changed}}
        interface {{.Name}}
         ip ospf cost {{.Metric}}
        exit
        {{- end}}
        end
        show daemons
    expect: ospfd

overload:
  - run:
      - vtysh
      - --vty_socket=/run/frr
      - --config_dir=/run/frr
      - --daemon=ospfd
      - --command
      - |-
        configure terminal
        router ospf
         {{if not .Overloaded}}no {{end}}max-metric router-lsa administrative
        end
        show daemons
    expect: ospfd

# FRR sits on a change of its own for the least interval between its updates, and 100 ms more.
# The wall clock needs some time to spare.
settle: |
  {{- $waits := longest .Timing.lsp_gen_second .Timing.lsp_gen_longest}}
  {{- if ne .Backoff "none"}}
  {{- $waits = sum $waits (longest .Timing.backoff_first .Timing.backoff_longest .Timing.backoff_reset)}}
  {{- end}}
  {{- $spare := duration "300ms"}}
  {{- if .Stepped}}{{$spare = duration "10ms"}}{{end}}
  {{- sum (duration "1100ms") $spare (longest .Convergence $waits)}}
linger: '{{sum (duration "200ms") .Convergence}}'
# An LSA is refreshed after 30 minutes, and then holds back the next. So none may be due in a trial.
restart_after: 20m

remarks: |
  {{- if not (eq .Backoff "none" "exponential")}}
  FRR's ospfd has no back-off like this {{.Backoff}} one, so its routers ran without
  {{- end}}
  {{- $hello := .Timing.hello | seconds | between 1 600}}
  {{- if ne (times 1000 $hello) (ms .Timing.hello)}}
  FRR's ospfd takes hello in whole seconds from 1 to 600, so its routers ran with the nearest
  {{- end}}
  {{- if gt .Timing.spf (duration "600s")}}
  FRR's ospfd waits at most 600 s for its SPF, so its routers ran with that
  {{- end}}
