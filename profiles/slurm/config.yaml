# snakemake --profile profiles/slurm. docs/clusters.md says how to add an account or a partition.
executor: slurm
jobs: 50
# The most CPUs that one submission asks for, and so the most cells that a group solves at once.
cores: 8
local-cores: 2
# Each attempt asks for more time and memory.
retries: 2
latency-wait: 30
slurm-init-seconds-before-status-checks: 10
# For rules that state no needs of their own.
default-resources:
  mem_mb: 2000 * attempt
  runtime: 15 * attempt
keep-incomplete: true
