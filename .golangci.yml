version: "2"
linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, gocritic, misspell, nilerr, revive, unconvert, unparam, usetesting]
  settings:
    # Each folder imports only those after it: harness, reports, experiments, router, topologies, internal.
    depguard:
      rules:
        # So does each room of the harness: search, study, runtimes, daemons, vendors and frr, advice, trial, drivers, lab.
        study:
          files: ["${config-path}/harness/internal/study/**", "!$test"]
          deny:
            - {pkg: microloop/harness/internal/search, desc: it is above study}
        runtimes:
          files: ["${config-path}/harness/internal/runtimes/**", "!$test"]
          deny:
            - {pkg: microloop/harness/internal/search, desc: it is above runtimes}
            - {pkg: microloop/harness/internal/study, desc: it is above runtimes}
        frr:
          files:
            - ${config-path}/harness/internal/frr/**
            - ${config-path}/harness/internal/vendors/**
            - ${config-path}/harness/internal/daemons/**
            - "!$test"
          deny:
            - {pkg: microloop/harness/internal/search, desc: it is above frr}
            - {pkg: microloop/harness/internal/study, desc: it is above frr}
            - {pkg: microloop/harness/internal/runtimes, desc: it is above frr}
        advice:
          files: ["${config-path}/harness/internal/advice/**", "!$test"]
          deny:
            - {pkg: microloop/harness/internal/search, desc: it is above advice}
            - {pkg: microloop/harness/internal/study, desc: it is above advice}
            - {pkg: microloop/harness/internal/runtimes, desc: it is above advice}
            - {pkg: microloop/harness/internal/frr, desc: it is above advice}
            - {pkg: microloop/harness/internal/vendors, desc: it is above advice}
            - {pkg: microloop/harness/internal/daemons, desc: it is above advice}
        trial:
          files: ["${config-path}/harness/internal/trial/**", "!$test"]
          deny:
            - {pkg: microloop/harness/internal/search, desc: it is above trial}
            - {pkg: microloop/harness/internal/study, desc: it is above trial}
            - {pkg: microloop/harness/internal/runtimes, desc: it is above trial}
            - {pkg: microloop/harness/internal/frr, desc: it is above trial}
            - {pkg: microloop/harness/internal/vendors, desc: it is above trial}
            - {pkg: microloop/harness/internal/daemons, desc: it is above trial}
            - {pkg: microloop/harness/internal/advice, desc: it is above trial}
        drivers:
          files: ["${config-path}/harness/internal/drivers/**", "!$test"]
          deny:
            - {pkg: microloop/harness/internal, desc: drivers needs no other room}
        lab:
          files: ["${config-path}/harness/internal/lab/**", "!$test"]
          deny:
            - {pkg: microloop/harness/internal/search, desc: it is above lab}
            - {pkg: microloop/harness/internal/study, desc: it is above lab}
            - {pkg: microloop/harness/internal/runtimes, desc: it is above lab}
            - {pkg: microloop/harness/internal/frr, desc: it is above lab}
            - {pkg: microloop/harness/internal/vendors, desc: it is above lab}
            - {pkg: microloop/harness/internal/daemons, desc: it is above lab}
            - {pkg: microloop/harness/internal/drivers, desc: it is above lab}
            - {pkg: microloop/harness/internal/advice, desc: it is above lab}
            - {pkg: microloop/harness/internal/trial, desc: it is above lab}
        reports:
          files: ["${config-path}/reports/**"]
          deny:
            - {pkg: microloop/harness, desc: it is above reports}
        experiments:
          files: ["${config-path}/experiments/**"]
          deny:
            - {pkg: microloop/harness, desc: it is above experiments}
            - {pkg: microloop/reports, desc: it is above experiments}
        router:
          files: ["${config-path}/router/**"]
          deny:
            - {pkg: microloop/harness, desc: it is above router}
            - {pkg: microloop/reports, desc: it is above router}
            - {pkg: microloop/experiments, desc: it is above router}
        topologies:
          files: ["${config-path}/topologies/**"]
          deny:
            - {pkg: microloop/harness, desc: it is above topologies}
            - {pkg: microloop/reports, desc: it is above topologies}
            - {pkg: microloop/experiments, desc: it is above topologies}
            - {pkg: microloop/router, desc: it is above topologies}
        internal:
          files: ["${config-path}/internal/**"]
          deny:
            - {pkg: microloop/harness, desc: it is above internal}
            - {pkg: microloop/reports, desc: it is above internal}
            - {pkg: microloop/experiments, desc: it is above internal}
            - {pkg: microloop/router, desc: it is above internal}
            - {pkg: microloop/topologies, desc: it is above internal}
    misspell:
      locale: ""
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
