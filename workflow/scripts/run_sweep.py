import sys

from hetips.lazy import preload
from reproduction.files import write_csv

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
[sweep], share = preload("reproduction.experiments.sweep"), snakemake.wildcards
settings = snakemake.params.settings
trials = sweep.run_share(share.sweep, settings, int(share.job) - 1, int(share.jobs))
write_csv(snakemake.output[0], trials)
