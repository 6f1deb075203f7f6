import sys
from importlib import import_module

from hetips.lazy import lasting_imports

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
module = snakemake.params.entry["module"]
with lasting_imports():
    from reproduction.figures import save_figure

    import_module(f"reproduction.figures.{module}")

save_figure(module, snakemake.input.data, **snakemake.output)
