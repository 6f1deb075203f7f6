import json
import sys
from pathlib import Path

import pandas as pd

from reproduction.claims.findings import findings_page
from reproduction.claims.ledger import quantities
from reproduction.claims.verdict import fill_verdict
from reproduction.files import read_data, write_text

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
params, ledger = snakemake.params, pd.read_csv(snakemake.input.ledger)
verdict = fill_verdict(params.verdict, ledger, quantities(read_data(snakemake.input.data)))
exhibits = {
    name: entry | {"body": f"![{entry['title']}](figures/{name}.png)"}
    for name, entry in params.figures.items()
}
for path in map(Path, snakemake.input.tables):
    exhibits[path.stem] = params.tables[path.stem] | {"body": path.read_text("utf-8")}
write_text(snakemake.output.verdict, json.dumps(verdict, indent=1, ensure_ascii=False) + "\n")
write_text(snakemake.output.page, findings_page(verdict, exhibits))
