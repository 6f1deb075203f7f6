# Tidy numbers to figures, tables, claims and the appendix.

LISTED = read_yaml("workflow/report/catalogue.yaml")
SHOWN = {entry["inputs"][0] for entry in LISTED["figures"].values()}
# A sweep with no figure of its own gets the general one.
FIGURES = catalogue(
    LISTED["figures"]
    | {
        f"extra_sweep_{name}": sweep_figure(name)
        for name in config["sweeps"]
        if f"data/{name}.csv" not in SHOWN
    }
)
TABLES = catalogue(LISTED["tables"])
CLAIMS = [
    claim | {"tested": [filled(text) for text in claim["tested"]]}
    for claim in checked(read_yaml("config/claims.yaml"), "claims")["claims"]
]
VERDICT = {
    section: [
        {key: filled(v) if isinstance(v, str) else v for key, v in e.items()} for e in entries
    ]
    for section, entries in checked(read_yaml("config/verdict.yaml"), "verdict").items()
}

# For the appendix: the rule that writes each file that a figure or table reads, and the rules that
# each rule waits for, less those that it waits for through another.
MAKERS = (
    {f"data/{name}.csv": f"run_{key}" for key, names in EXPERIMENTS.items() for name in names}
    | {f"data/{name}.csv": "gather_sweep" for name in config["sweeps"]}
    | {"claims.csv": "judge_claims"}
)
RULE_GRAPH = {
    **{f"run_{name}": [] for name in (*EXPERIMENTS, "sweep")},
    "gather_sweep": ["run_sweep"],
    "draw_figure": sorted({MAKERS[path] for entry in FIGURES.values() for path in entry["inputs"]}),
    "judge_claims": sorted({MAKERS[path] for path in DATA}),
    "build_table": ["judge_claims"],
    "write_findings": ["build_table"],
    "write_appendix": ["draw_figure", "write_findings"],
}


rule draw_figure:
    input:
        data=lambda wildcards: in_results(FIGURES[wildcards.figure]["inputs"]),
        code=lambda wildcards: code("draw_figure", f"figures.{FIGURES[wildcards.figure]['module']}"),
    output:
        pdf=f"{RESULTS}/figures/{{figure}}.pdf",
        png=report(
            f"{RESULTS}/figures/{{figure}}.png",
            caption="../report/caption.rst",
            category="Figures",
            labels=lambda wildcards: {"Figure": FIGURES[wildcards.figure]["title"]},
        ),
    log:
        f"{RESULTS}/logs/{{figure}}.log",
    benchmark:
        f"{RESULTS}/timings/{{figure}}.tsv"
    wildcard_constraints:
        figure="|".join(FIGURES),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        entry=lambda wildcards: FIGURES[wildcards.figure],
        software=SOFTWARE,
    script:
        "../scripts/draw_figure.py"


rule build_table:
    input:
        data=lambda wildcards: in_results(TABLES[wildcards.table]["inputs"]),
        code=lambda wildcards: code("build_table", f"tables.{TABLES[wildcards.table]['module']}"),
    output:
        csv=report(
            f"{RESULTS}/tables/{{table}}.csv",
            caption="../report/caption.rst",
            category="Tables",
            labels=lambda wildcards: {"Table": TABLES[wildcards.table]["title"]},
        ),
        md=f"{RESULTS}/tables/{{table}}.md",
        tex=f"{RESULTS}/tables/{{table}}.tex",
    log:
        f"{RESULTS}/logs/{{table}}.log",
    wildcard_constraints:
        table="|".join(TABLES),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        entry=lambda wildcards: TABLES[wildcards.table],
        software=SOFTWARE,
    script:
        "../scripts/build_table.py"


rule judge_claims:
    input:
        data=in_results(DATA),
        code=code("judge_claims"),
    output:
        ledger=report(f"{RESULTS}/claims.csv", caption="../report/claims.rst", category="Claims"),
    log:
        f"{RESULTS}/logs/claims.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    params:
        claims=CLAIMS,
        software=SOFTWARE,
    script:
        "../scripts/judge_claims.py"


rule write_findings:
    input:
        ledger=rules.judge_claims.output.ledger,
        data=in_results(DATA),
        tables=expand(rules.build_table.output.md, table=TABLES),
        code=code("write_findings"),
    output:
        page=f"{RESULTS}/findings.md",
        verdict=f"{RESULTS}/findings.json",
    log:
        f"{RESULTS}/logs/findings.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        verdict=VERDICT,
        figures=FIGURES,
        tables=TABLES,
        software=SOFTWARE,
    script:
        "../scripts/write_findings.py"


rule write_appendix:
    input:
        figures=expand(rules.draw_figure.output.pdf, figure=FIGURES),
        tables=expand(rules.build_table.output.csv, table=TABLES),
        claims=rules.judge_claims.output,
        findings=rules.write_findings.output,
        template=own("workflow/appendix/appendix.typ"),
        parts=[own(path) for path in sorted(ROOT.glob("workflow/appendix/[!.]*"))],
        departures=own("docs/departures.md"),
        licence=own("LICENSE"),
        code=code("write_appendix"),
    output:
        pdf=report(f"{RESULTS}/appendix.pdf", caption="../report/appendix.rst", category="Appendix"),
        provenance=f"{RESULTS}/provenance.json",
    log:
        f"{RESULTS}/logs/appendix.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        figures=FIGURES,
        tables=TABLES,
        root=own("."),
        config=SETTINGS,
        changed=CHANGED,
        rule_graph=RULE_GRAPH,
        makers=MAKERS,
        jobs=[*EXPERIMENTS, *flatten(map(shares, config["sweeps"])), *FIGURES],
    script:
        "../scripts/write_appendix.py"
