"""A table as cells of text, as Markdown and as LaTeX."""

from collections.abc import Iterator
from itertools import groupby

import pandas as pd

_MATHEMATICS = {
    "κ": r"\kappa",
    "φ": r"\phi",
    "ε": r"\varepsilon",
    "σ": r"\sigma",
    "𝒦": r"\mathcal{K}",
    "×": r"\times",
    "−": "-",
    "²": "{}^2",
    **{sign: sign for sign in "<>|"},
    **{subscript: f"{{}}_{digit}" for digit, subscript in enumerate("₀₁₂₃₄")},
}
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%#_{}$"}
    # At the start of a row, these would be read as an option of the \\ before them.
    | {character: f"{{{character}}}" for character in "[]*"}
    | {character: f"${command}$" for character, command in _MATHEMATICS.items()}
)
_TABULAR = r"""% Needs booktabs and graphicx. It shrinks only if the line is too short.
\begingroup\footnotesize\setlength{\tabcolsep}{3pt}\noindent
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%
\begin{tabular}{@{}ALIGNMENT@{}}
\toprule
ROWS
\bottomrule
\end{tabular}}\endgroup
"""


def as_cells(table: pd.DataFrame) -> list[list[str]]:
    """The header and rows as text, with numbers to three significant digits."""

    def text(value: object) -> str:
        if isinstance(value, float):
            return "" if pd.isna(value) else f"{value:.3g}".replace("-", "−", value < 0)
        return str(value)

    return [list(table.columns), *(list(map(text, row)) for row in table.itertuples(index=False))]


def as_markdown(table: pd.DataFrame) -> str:
    header, *rows = ([cell.replace("|", r"\|") for cell in row] for row in as_cells(table))
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def as_latex(table: pd.DataFrame) -> str:
    """A tabular that fits a plain article. A first column that repeats becomes headings."""
    header, *rows = ([cell.translate(_LATEX) for cell in row] for row in as_cells(table))
    sides = ["r" if dtype.kind in "if" else "l" for dtype in table.dtypes]
    header = [
        _stacked(title) if side == "r" else title for title, side in zip(header, sides, strict=True)
    ]
    if table.iloc[:, 0].is_unique:
        lines = [_line(header), r"\midrule", *map(_line, rows)]
    else:
        lines, sides = [_line(header[1:]), *_under_headings(rows)], sides[1:]
    return _TABULAR.replace("ALIGNMENT", "".join(sides)).replace("ROWS", "\n".join(lines))


def _stacked(title: str) -> str:
    """A long title on two lines, so that its column of numbers stays narrow."""
    first, _, rest = title.partition(" ")
    return rf"\shortstack[r]{{{first}\\{rest}}}" if rest else title


def _under_headings(rows: list[list[str]]) -> Iterator[str]:
    for heading, group in groupby(rows, lambda row: row[0]):
        yield r"\midrule"
        yield _line([rf"\multicolumn{{{len(rows[0]) - 1}}}{{@{{}}l}}{{\emph{{{heading}}}}}"])
        yield from (_line(row[1:]) for row in group)


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"
