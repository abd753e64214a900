version: "2"

run:
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - revive

formatters:
  enable:
    - gofmt
