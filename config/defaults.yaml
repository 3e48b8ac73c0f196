# What every run starts from. workflow/schemas/config.yaml describes each key.
cache: cache
download:
  collection: https://sparse.tamu.edu
  timeout: 30
  attempts: 4
alpha:
  katz_times_radius: 0.5
  pagerank: 0.9
tol: 1.0e-8
