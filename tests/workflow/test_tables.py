"""Tables as Markdown and as LaTeX."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import yaml

from reproduction.tables import build_table
from reproduction.tables.formats import as_latex, as_markdown
from tests.paths import ROOT

TABLES = yaml.safe_load((ROOT / "workflow/report/catalogue.yaml").read_text("utf-8"))["tables"]
ARTICLE = r"""\documentclass{article}
\usepackage{booktabs,amsmath,amssymb,graphicx}
\begin{document}
\input{table}

\begin{table}\centering\input{table}\end{table}
{\def\resizebox#1#2#3{#3}\setbox0\hbox{\input{table}}\typeout{Widths \the\wd0 \the\textwidth}}
\end{document}
"""


@pytest.fixture(params=TABLES)
def latex(request, reference):
    inputs = TABLES[request.param].get("inputs", [])
    return as_latex(build_table(request.param, [reference / path for path in inputs]))


def test_tables_keep_special_characters_as_text():
    table = pd.DataFrame({"a_b": ["5% | φ₁ & x", "[y]"], "c": [-0.12345, np.nan]})
    assert as_markdown(table).splitlines()[2:] == [r"| 5% \| φ₁ & x | −0.123 |", "| [y] |  |"]
    assert r"5\% $|$ $\phi$${}_1$ \& x & $-$0.123 \\" + "\n{[}y{]}" in as_latex(table)


def test_the_latex_tables_are_plain_ascii(latex):
    assert latex.isascii()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_table_fits_a_plain_article_and_barely_shrinks(latex, tmp_path):
    (tmp_path / "table.tex").write_text(latex)
    (tmp_path / "article.tex").write_text(ARTICLE)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "article"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout
    natural, line = map(float, re.search(r"Widths (.*?)pt ?(.*?)pt", done.stdout).groups())
    assert natural < 1.1 * line
