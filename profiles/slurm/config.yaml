# Send the simulation to Slurm; see docs/cluster.md. Needs the `slurm` extra.
executor: slurm
jobs: 200
# Tables and figures are made on the machine that runs Snakemake.
local-cores: 2
# A retry keeps the finished shards, and asks for more time and memory.
retries: 2
latency-wait: 60
# Jobs of under a minute share a submission, in which they run one after another.
cores: 1
group-components:
  short_pilots: 20
  short_samples: 20
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
