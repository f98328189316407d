# The workers' settings. docs/settings.md has every key.
# The memory limit in worker.yaml has room for two sandboxes of this size.
sandboxLimits: { memory: 4GB, processes: 1024 }
# The cache must fit the volume in worker.yaml, and the runs those in nats.yaml.
keep: { cacheSize: 20GB, cacheAge: 7d, runSize: 10GB, runAge: 90d }
dailyBudget: 200
