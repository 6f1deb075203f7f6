"""The verdict as Markdown: a page that a referee can quote, and a short form for the README."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from reproduction.claims.verdict import Verdict

# Each figure and table by name, with its title, its caption and its Markdown as "body".
Exhibits = Mapping[str, Mapping[str, Any]]

_KEY = (
    "Sections, figures and theorems are the paper's. Brackets hold a 95% interval. Exact means "
    "that every edge, non-edge and type is right."
)


def findings_page(verdict: Verdict, exhibits: Exhibits) -> str:
    rows = [(f"**{r['where']}**", r["paper"], r["ours"], _finding(r)) for r in verdict["results"]]
    errata = [
        f"**{e['where']}.** Printed: {e['printed']}. Right: {e['right']}. {e['reason']} "
        f"What depends on it: {e['effect']}"
        for e in verdict["errata"]
    ]
    questions = [f"**{q['where']}.** {q['text']}" for q in verdict["questions"]]
    parts = [
        "# Does the paper reproduce?",
        _conclusion(verdict),
        _table(["Result", "The paper reports", "We get", "Finding"], rows),
        f"{_KEY} {verdict['counts']} [The ledger](claims.csv) says what was run for each.",
        "## Errata",
        _numbered(errata),
        "## Questions for the authors",
        _numbered(questions),
        "## Each result beside its finding",
        *_exhibits(verdict["results"], exhibits),
        "## Our own checks",
        "These use formulas, settings or measures of our own, and are counted apart.",
        "\n".join(f"- {_finding(c)} {c['ours']} {_cited(c)}" for c in verdict["checks"]),
        *_exhibits(verdict["checks"], exhibits),
    ]
    return "\n\n".join(parts) + "\n"


def in_brief(verdict: Verdict) -> str:
    rows = [(row["where"], _finding(row)) for row in verdict["results"]]
    return f"{_conclusion(verdict)}\n\n{_table(['Result', 'Finding'], rows)}\n"


def _conclusion(verdict: Verdict) -> str:
    return " ".join(sentence["text"] for sentence in verdict["conclusion"])


def _finding(row: Mapping[str, Any]) -> str:
    return f"**{row['label']}.** {row['finding']}"


def _cited(row: Mapping[str, Any]) -> str:
    return f"Claims: {', '.join(f'`{name}`' for name in row['claims'])}."


def _exhibits(rows: Sequence[Mapping[str, Any]], exhibits: Exhibits) -> Iterator[str]:
    for name in dict.fromkeys(name for row in rows for name in row["shows"]):
        yield f"### {exhibits[name]['title']}"
        yield exhibits[name]["body"].strip()
        own = [row for row in rows if name in row["shows"]]
        for row in own:
            subject = f"*{row['where']}:* " if len(own) > 1 and "where" in row else ""
            yield f"{subject}{_finding(row)} {_cited(row)}"
        yield exhibits[name]["caption"]


def _numbered(items: Iterable[str]) -> str:
    return "\n".join(f"{number}. {text}" for number, text in enumerate(items, start=1))


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = header, ["---"] * len(header), *rows
    return "\n".join("| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in lines)
