# snakemake --profile profiles/slurm
# Each rule states its own threads, memory and run time. Give your site's partition and account with
#   --default-resources slurm_partition=NAME slurm_account=NAME
executor: slurm
jobs: 50
latency-wait: 60
