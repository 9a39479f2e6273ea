# A driver: how Microloop runs a routing daemon. docs/daemons.md describes each key.
name: frr-isis
description: FRR's zebra and isisd
protocol: isis
max_metric: 16777214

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
  - daemon: [isisd, --vty_port, "0", --vty_socket, /run/frr, --pid_file, /run/frr/isisd.pid, --log, stdout,
      --config_file, /etc/frr/frr.conf, --socket, /run/frr/zserv.api]
    ready: /run/frr/isisd.vty
    pulse: {socket: /run/frr/isisd.vty, send: "\0"}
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
  - socket: /run/frr/isisd.vty
    line_end: "\0"
    refuse: "% "
    send: |
      enable
      configure terminal
      router isis microloop
       lsp-gen-interval {{longest .Timing.lsp_gen_second .Timing.lsp_gen_longest | seconds | between 1 120}}
      {{- $spf := .Timing.spf | ms | between 0 60000}}
      {{- $first := sum .Timing.backoff_first .Timing.spf | ms | between 0 60000}}
      {{- $second := sum .Timing.backoff_second .Timing.spf | ms | between 0 60000}}
      {{- $longest := sum .Timing.backoff_longest .Timing.spf | ms | between 0 60000}}
      {{- if eq .Backoff "rfc8405"}}
       spf-delay-ietf init-delay {{$first}} short-delay {{$second}} long-delay {{$longest}}
       {{- " holddown"}} {{.Timing.backoff_reset | ms | between 0 60000}}
       {{- " time-to-learn"}} {{.Timing.backoff_learn | ms | between 0 60000}}
      {{- else if and (eq .Backoff "exponential") (eq .Timing.backoff_first 0)
        (eq .Timing.backoff_second .Timing.backoff_longest) (ge .Timing.backoff_longest (duration "1s"))}}
       no spf-delay-ietf
       spf-interval {{.Timing.backoff_longest | seconds | between 1 120}}
      {{- else}}
       spf-delay-ietf init-delay {{$spf}} short-delay {{$spf}} long-delay {{$spf}} holddown 1000 time-to-learn 500
      {{- end}}
  # vtysh can fail and exit with 0, so each text for it ends with a command whose output is expected.
  # With --daemon it leaves out lines for any other. mgmtd needs 10 us between two commands, and on the stepped
  # clock they take no time, so give it one command in each step, with a step such as `wait: 1ms` between them.
  - run:
      - vtysh
      - --vty_socket=/run/frr
      - --config_dir=/run/frr
      - --daemon=isisd
      - --command
      - |-
        configure terminal
        router isis microloop
         is-type level-2-only
         max-lsp-lifetime 65535
         lsp-refresh-interval 60000
         metric-style wide
         net 49.0001.{{.SystemID}}.00
         {{if not .Overloaded}}no {{end}}set-overload-bit
        exit
        interface {{.Host}}
         ip router isis microloop
         isis passive
        exit
        {{- range .Destinations}}
        interface {{.Interface}}
         ip router isis microloop
         isis passive
         isis metric {{.Cost}}
        exit
        {{- end}}
        {{- range .Ports}}
        interface {{.Name}}
         ip router isis microloop
         isis network point-to-point
         isis hello-interval {{$.Timing.hello | seconds | between 1 600}}
         isis hello-multiplier 3
         isis psnp-interval 1
         no isis hello padding
         isis metric {{.Metric}}
        exit
        {{- end}}
        end
        show daemons
    expect: isisd

metric:
  - run:
      - vtysh
      - --vty_socket=/run/frr
      - --config_dir=/run/frr
      - --daemon=isisd
      - --command
      - |-
        configure terminal
        {{- range .Changed}}
        interface {{.Name}}
         isis metric {{.Metric}}
        exit
        {{- end}}
        end
        show daemons
    expect: isisd

overload:
  - run:
      - vtysh
      - --vty_socket=/run/frr
      - --config_dir=/run/frr
      - --daemon=isisd
      - --command
      - |-
        configure terminal
        router isis microloop
         {{if not .Overloaded}}no {{end}}set-overload-bit
        end
        show daemons
    expect: isisd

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
# An LSP that is refreshed holds back the next, like any other. So none may be due in a trial.
restart_after: 12h

remarks: |
  {{- $interval := and (eq .Backoff "exponential") (eq .Timing.backoff_first 0)
    (eq .Timing.backoff_second .Timing.backoff_longest) (ge .Timing.backoff_longest (duration "1s"))}}
  {{- if not (or (eq .Backoff "none" "rfc8405") $interval)}}
  FRR's isisd has no back-off like this {{.Backoff}} one, so its routers ran without
  {{- end}}
  {{- $hello := .Timing.hello | seconds | between 1 600}}
  {{- if ne (times 1000 $hello) (ms .Timing.hello)}}
  FRR's isisd takes hello in whole seconds from 1 to 600, so its routers ran with the nearest
  {{- end}}
  {{- if gt .Timing.spf (duration "60s")}}
  FRR's isisd waits at most 60 s for its SPF, so its routers ran with that
  {{- end}}
