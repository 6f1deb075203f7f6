import sys
from pathlib import Path

from reproduction.regression.reference import Results, accept, stale_sentences, update_summary

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
params, folder = snakemake.params, Path(snakemake.config["results_dir"])
results = Results(folder, folder / "reference", params.figures, params.tables, params.data)
if not params.changed and (stale := stale_sentences(results)):
    sys.exit("\n".join(stale))
accept(results)
if folder.resolve() == Path(params.root, "results").resolve():
    update_summary(Path(params.root, "README.md"), results.reference)
