import sys

from hetips.lazy import lasting_imports

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
with lasting_imports():
    from reproduction.experiments.sweep import run_share
    from reproduction.files import write_csv

share, settings = snakemake.wildcards, snakemake.params.settings
trials = run_share(share.sweep, settings, int(share.job) - 1, int(share.jobs))
write_csv(snakemake.output[0], trials)
