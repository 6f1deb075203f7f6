import sys
from importlib import import_module
from pathlib import Path

from hetips.lazy import lasting_imports

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
with lasting_imports():
    from reproduction.files import write_csv

    experiment = import_module(f"reproduction.experiments.{snakemake.params.experiment}")

data = experiment.run(snakemake.params.settings)
for path in snakemake.output:
    write_csv(path, data[Path(path).stem])
