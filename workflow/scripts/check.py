import sys

from reproduction.regression.reference import Results, check, conclude, stale_sentences

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
results = Results.of(snakemake.config["results_dir"], snakemake.params)
# The verdict's words were written for the project's own settings.
stale = [] if snakemake.params.changed else stale_sentences(results)
conclude([*check(results, snakemake.threads), *stale], results, "Numbers, drawings and findings")
