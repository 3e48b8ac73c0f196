# The profile for one machine. Snakemake reads it unasked, also along with the Slurm profile.
scheduler: greedy
keep-going: true
rerun-incomplete: true
show-failed-logs: true
