import sys
from pathlib import Path

from hetips.lazy import preload
from reproduction.files import write_csv

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
[experiment] = preload(f"reproduction.experiments.{snakemake.params.experiment}")
data = experiment.run(snakemake.params.settings)
for path in snakemake.output:
    write_csv(path, data[Path(path).stem])
