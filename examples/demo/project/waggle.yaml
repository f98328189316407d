setup: "true" # nothing to install
checks:
  - { name: test, run: node --test }
