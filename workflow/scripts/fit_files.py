import sys
from pathlib import Path

from hetips.report import fit_files

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
options, folder = snakemake.params.options, Path(snakemake.output[0]).parent
fitting = {"n_jobs": snakemake.threads} | options.get("fit", {})
fit_files(list(snakemake.input.files), folder, options.get("read"), fitting)
