import json
import sys
from pathlib import Path

from reproduction.appendix import write_appendix
from reproduction.files import write_text
from reproduction.provenance import describe_run

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
params, results = snakemake.params, Path(snakemake.config["results_dir"])
timings = [results / "timings" / f"{job}.tsv" for job in params.jobs]
provenance = describe_run(Path(params.root), params.config, timings)
write_text(snakemake.output.provenance, json.dumps(provenance, indent=2))
write_appendix(
    snakemake.output.pdf,
    Path(snakemake.input.template),
    results,
    figures=params.figures,
    tables=params.tables,
    config=params.config,
    departures=Path(snakemake.input.departures),
    about={
        "changed": json.dumps(params.changed) if params.changed else "",
        "rule_graph": params.rule_graph,
        "makers": params.makers,
        "licence": Path(snakemake.input.licence).read_text("utf-8"),
    },
)
