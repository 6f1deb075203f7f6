// Every word and number of the results comes from content.json, and is set as plain text.
#import "rule_graph.typ": rule-graph
#let content = json("content.json")

#set document(title: "Reproduction appendix", date: none)
#set page(paper: "a4", margin: (x: 18mm, y: 20mm), numbering: "1")
#set text(size: 10pt, font: ("Libertinus Serif", "New Computer Modern Math"))
#set par(justify: true)
#show heading: set block(above: 1.5em, below: 0.9em)
#show raw: set text(size: 0.95em)
#show regex("\\b[zθvΘσ]_(min|max|ε)\\b"): word => [#word.text.split("_").first()#sub(word.text.split("_").last())]

// A formula should not break across lines.
#show regex("1/\\S*\\(N − 1\\)|1/√M|σ √Δt|c cᵀ"): box

#let rule = table.hline(stroke: 0.6pt)
#let booktable(header, rows, size: 8.5pt, columns: auto, ..options) = {
  set text(size: size)
  set par(justify: false)
  table(
    columns: if columns == auto { header.len() } else { columns },
    stroke: none,
    inset: (x: 4pt, y: 3pt),
    align: left,
    ..options,
    table.header(rule, ..header.map(strong), rule),
    ..rows.flatten(),
    rule,
  )
}
// Markdown's `code` and **bold**, which is all that the list of departures uses.
#let alternate(words, mark, plain, marked) = for (n, part) in words.split(mark).enumerate() {
  if calc.even(n) { plain(part) } else { marked(part) }
}
#let markdown(words) = alternate(words, "**", part => alternate(part, "`", text, raw), strong)
#let signed(number) = number.replace(regex("(^| )-"), found => found.text.replace("-", "−"))

#align(center)[
  #text(size: 14pt)[A reproduction of _Learning multi-type heterogeneous interacting particle systems_]

  The paper is by Quanjun Lang, Xiong Wang, Fei Lu and Mauro Maggioni (arXiv:2602.03954). \
  This appendix is independent of them. In a clone of hetips, `snakemake --cores all` makes it#if content.changed != "" [,
  here with #link(<making>)[*changed settings*]].
]

#let verdict = content.verdict
#let small = text.with(size: 7.5pt, fill: luma(70))
#let finding(row) = [*#row.label.* #row.finding]
#let cited(row) = small[Claims: #row.claims.map(name => link(label(name), raw(name))).join(", ").]
#let page-of(place) = context counter(page).at(place).first()
#let hairline = (bottom: 0.3pt + luma(190))

#block(width: 100%, fill: luma(245), inset: 7pt, {
  set text(size: 9.5pt)
  set par(leading: 0.5em)
  [*Conclusion.* #verdict.conclusion.map(sentence => sentence.text).join(" ")]
})

#{
  set par(leading: 0.42em)
  booktable(
    ("Result", "The paper reports", "We get", "Finding"),
    size: 8.7pt,
    columns: (19mm, 1fr, 1.35fr, 1.3fr),
    inset: (x: 3pt, y: 3pt),
    verdict.results.map(row => (strong(row.where), row.paper, row.ours, finding(row)).map(
      cell => table.cell(stroke: hairline, cell),
    )),
  )
  small[
    Numbers of sections, figures, tables and theorems are always the paper's; our own parts have
    names. Brackets hold a 95% interval. Exact means that every edge, non-edge and type is right.
    The contents and the model are on page #page-of(<model>), the errata on page #page-of(<errata>),
    and what we chose after seeing results from page #page-of(<departures>). #verdict.counts
  ]
}

#pagebreak()

#heading(outlined: false)[Contents]
#block(height: 32mm, columns(2, outline(title: none, depth: 1)))

#include "model.typ"

= How this appendix is made <making>

In a clone of hetips, on Linux or a Mac with Apple silicon, `make` builds a pinned Python environment
and runs the workflow @snakemake. With conda, the same is:

```
conda env create -f environment.yml && conda activate hetips
snakemake --cores all
```

#if content.changed != "" [
  *This run changed the project's settings.* To repeat it, save the following as `changes.json`, and add
  `--configfile changes.json` to the command. #raw(content.changed, block: true)
]

Every result is computed by this run, unless it is called the paper's or is told as hindsight. Beneath each figure and table are
the rules and the code that make it; `snakemake results/figures/NAME.pdf` makes one alone. `make check`
compares a new run with the committed one. Each box below is a rule, and waits for those to its left.

#align(center, rule-graph(content.rule_graph))

#pagebreak()

= Errata <errata>

#booktable(
  ("", "Where", "Printed", "Right", "Why", "What depends on it"),
  columns: (6mm, 21mm, 1fr, 1fr, 1.3fr, 1.3fr),
  verdict.errata.enumerate(start: 1).map(((n, e)) => (
    str(n), e.where, e.printed, e.right, e.reason, e.effect,
  ).map(cell => table.cell(stroke: hairline, breakable: false, cell))),
)

= Questions for the authors

#{
  set text(size: 9pt)
  enum(..verdict.questions.map(question => [*#question.where.* #question.text]))
}

#let exhibits = (content.figures + content.tables).map(entry => (entry.name, entry)).to-dict()
#let shown(rows) = rows.map(row => row.shows).flatten().dedup()
#let made-by(entry) = {
  let (rule, folder) = if "cells" in entry { ("build_table", "tables") } else { ("draw_figure", "figures") }
  let rules(name) = if name == "gather_sweep" [rules `run_sweep` and `gather_sweep`] else [rule #raw(name)]
  let sources = entry.inputs.map(path => [#raw(path) (#rules(content.makers.at(path)))])
  set par(justify: false)
  block(above: 6pt, small[
    #raw(folder + "/" + entry.name): rule #raw(rule), script #raw("workflow/scripts/" + rule + ".py"),
    code #raw("workflow/reproduction/" + folder + "/" + entry.module + ".py")#if sources != () [, from
    #sources.join(", ")].
  ])
}
#let exhibit(name, rows: ()) = block(breakable: false, width: 100%, below: 2em, {
  let entry = exhibits.at(name)
  let own = rows.filter(row => name in row.shows)
  align(center, if "cells" in entry {
    booktable(entry.cells.first(), entry.cells.slice(1))
  } else { image(name + ".pdf") })
  set text(size: 9pt)
  if own == () [*#entry.title.* #entry.caption] else {
    [*#entry.title.* ]
    own.map(row => if own.len() > 1 and "where" in row [_#row.where:_ #finding(row)] else { finding(row) }).join(" ")
    parbreak()
    [#entry.caption ]
    set par(justify: false)
    cited((claims: own.map(row => row.claims).flatten()))
  }
  made-by(entry)
})
#let others = exhibits.keys().filter(name => name not in shown(verdict.results + verdict.checks))

= Each result beside its finding

#for name in shown(verdict.results) { exhibit(name, rows: verdict.results) }

= The paper's illustrations

#for name in others { if not name.starts-with("extra_") { exhibit(name) } }

#pagebreak(weak: true)

= Our own checks

These use formulas, settings or measures of our own, and are counted apart.

#{
  set text(size: 9pt)
  set par(justify: false)
  list(..verdict.checks.map(check => [#finding(check) #check.ours #cited(check)]))
}

#for name in shown(verdict.checks) { exhibit(name, rows: verdict.checks) }
#for name in others { if name.starts-with("extra_") { exhibit(name) } }

= Departures from the paper <departures>

The paper is @paper. Its authors' earlier paper is @earlier, and their code for that is @code.

#for (title, items) in content.departures {
  heading(level: 2, numbering: none, title)
  list(..items.map(markdown))
}

= Settings

#booktable(
  ("Section", "Values"),
  columns: (auto, 1fr),
  content.settings.map(((name, values)) => (raw(name), values)),
)

= Provenance

#booktable(("Item", "Value"), columns: (auto, 1fr), content.provenance.pairs())

#pagebreak()

= The ledger of claims <ledger>

Each value of ours is measured over all repeats. Beneath it is a 95% interval, from resampling the
repeats. A claim is inconclusive when that interval straddles its criterion, and no worse than reported
when it runs from within the criterion to smaller errors. The criteria ask for
what the paper can be held to: the size of an error, a sample size as read from a logarithmic plot,
and the nearest of the exponents that its theory tells apart.

#let interval(claim) = if claim.low == "" or claim.high == "" {
  small[\ unbounded]
} else if claim.low != claim.high {
  small[\ #signed(claim.low) to #signed(claim.high)]
}
#let shade(finding) = if finding in ("contradicts", "misprint") {
  rgb("#fde6d8")
} else if finding != "agrees" { luma(242) }

#let fields = grid.with(columns: (22mm, 1fr, 15mm, 25mm, 20mm, 19mm), column-gutter: 6pt)

#let ledger(origin) = {
  let claims = content.claims.filter(claim => claim.origin == origin)
  booktable(
    (fields("Where", "Claim", "Paper", "Ours", "Criterion", "Finding"),),
    columns: (1fr,),
    fill: (_, row) => if row > 0 { shade(claims.at(row - 1).finding) },
    claims.map(claim => table.cell(breakable: false, stroke: hairline, {
      fields(
        claim.where,
        [#text(size: 7.5pt, raw(claim.id))#label(claim.id) \ #claim.claim],
        signed(claim.paper),
        [#signed(claim.ours) #interval(claim)],
        signed(claim.criterion),
        if claim.finding == "agrees" { claim.finding } else { strong(claim.finding) },
      )
      block(above: 5pt, inset: (left: 22mm + 6pt), small[_Tested:_ #claim.tested #claim.note])
    })),
  )
}

== What the paper states

#ledger("paper")

== Checks and variants of our own

#ledger("ours")

#bibliography("references.yaml", title: "References", style: "ieee")

= Licence

This appendix and the code that makes it are under the licence below. It does not cover the paper.

#small(for paragraph in content.licence.split("\n\n") { par(paragraph.replace("\n", " ")) })
