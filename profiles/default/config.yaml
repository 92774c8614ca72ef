# Snakemake reads this profile on every run of this workflow.

# After a kill, the same command resumes. The workflow holds a lock of its own, which a
# killed process releases.
rerun-incomplete: true
nolock: true
# The jobs' priorities already give the order; a solver would only cost time.
scheduler: greedy
# A decoder that fails does not stop the simulation of the others.
keep-going: true
# Each job's reason would list every path that it waited for.
quiet: [reason]
