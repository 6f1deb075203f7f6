# Snakemake reads this by itself, so plain `snakemake` works.
cores: all
rerun-incomplete: true
show-failed-logs: true
# The Snakefile takes a lock of its own, which a killed run does not leave behind.
nolock: true
