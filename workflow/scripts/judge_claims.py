import sys

from reproduction.claims.ledger import build_ledger
from reproduction.files import read_data, write_csv

sys.stderr = open(snakemake.log[0], "w", encoding="utf-8")
ledger = build_ledger(snakemake.params.claims, read_data(snakemake.input.data))
write_csv(snakemake.output.ledger, ledger)
