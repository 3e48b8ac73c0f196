# The profile for one machine. Snakemake reads it unasked, beneath any --profile.
scheduler: greedy
keep-going: true
rerun-incomplete: true
show-failed-logs: true
