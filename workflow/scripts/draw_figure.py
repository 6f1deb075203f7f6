import sys

from hetips.lazy import preload

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
module = snakemake.params.entry["module"]
figures, _ = preload("reproduction.figures", f"reproduction.figures.{module}")
figures.save_figure(module, snakemake.input.data, **snakemake.output)
