# The workers' settings. docs/settings.md has every key.
sandboxLimits: { memory: 4GB, processes: 1024 }
keep: { cacheSize: 20GB, cacheAge: 7d, runSize: 10GB, runAge: 90d }
dailyBudget: 200
