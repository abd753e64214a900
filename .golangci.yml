version: "2"

run:
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - revive
  exclusions:
    rules:
      - path: kernel/_gen # avo is made to be read as assembly
        text: dot-imports

formatters:
  enable:
    - gofmt
