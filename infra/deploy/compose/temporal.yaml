# Temporal's dynamic configuration. Without fairness, one repository's batch holds up all others.
matching.enableFairness:
  - value: true
