"""Rows of text as a Markdown table."""

from collections.abc import Iterable


def print_table(title: str, rows: Iterable[dict[str, str]]) -> None:
    table = list(rows)
    columns = list(max(table, key=len))
    lines = [columns, ["---"] * len(columns), *([row.get(c, "") for c in columns] for row in table)]
    print(f"\n## {title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)
