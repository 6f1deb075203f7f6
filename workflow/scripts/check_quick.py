import sys
from dataclasses import replace

from reproduction.regression.quick import check_quick
from reproduction.regression.reference import Results, conclude

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
params = snakemake.params
results = Results.of(snakemake.config["results_dir"], params)
# The slices and pictures go into a folder of their own, where they replace no results.
results = replace(results, folder=results.folder / "check-quick")
complaints = check_quick(results, params.experiments, params.sweeps, snakemake.threads)
conclude(complaints, results, "A slice of each experiment, and all drawings,")
