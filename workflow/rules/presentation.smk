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
    section: [{key: filled(v) if isinstance(v, str) else v for key, v in e.items()} for e in entries]
    for section, entries in checked(read_yaml("config/verdict.yaml"), "verdict").items()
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
    params:
        entry=lambda wildcards: FIGURES[wildcards.figure],
        software=SOFTWARE,
    log:
        f"{RESULTS}/logs/{{figure}}.log",
    benchmark:
        f"{RESULTS}/timings/{{figure}}.tsv"
    wildcard_constraints:
        figure="|".join(FIGURES),
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    conda:
        ENVIRONMENT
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
    params:
        entry=lambda wildcards: TABLES[wildcards.table],
        software=SOFTWARE,
    log:
        f"{RESULTS}/logs/{{table}}.log",
    wildcard_constraints:
        table="|".join(TABLES),
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    conda:
        ENVIRONMENT
    script:
        "../scripts/build_table.py"


rule judge_claims:
    input:
        data=in_results(DATA),
        code=code("judge_claims"),
    output:
        ledger=report(f"{RESULTS}/claims.csv", caption="../report/claims.rst", category="Claims"),
    params:
        claims=CLAIMS,
        software=SOFTWARE,
    log:
        f"{RESULTS}/logs/claims.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    conda:
        ENVIRONMENT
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
    params:
        verdict=VERDICT,
        figures=FIGURES,
        tables=TABLES,
        strict=has_own_settings(),
        software=SOFTWARE,
    log:
        f"{RESULTS}/logs/findings.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    conda:
        ENVIRONMENT
    script:
        "../scripts/write_findings.py"


rule write_appendix:
    input:
        figures=expand(rules.draw_figure.output.pdf, figure=FIGURES),
        tables=expand(rules.build_table.output.csv, table=TABLES),
        claims=rules.judge_claims.output,
        findings=rules.write_findings.output,
        template=own("workflow/appendix/appendix.typ"),
        departures=own("docs/departures.md"),
        code=code("write_appendix"),
    output:
        pdf=report(
            f"{RESULTS}/appendix.pdf", caption="../report/appendix.rst", category="Appendix"
        ),
        provenance=f"{RESULTS}/provenance.json",
    params:
        figures=FIGURES,
        tables=TABLES,
        root=own("."),
        config={key: value for key, value in config.items() if key not in ("results_dir", "fits")},
        jobs=[*EXPERIMENTS, *flatten(map(shares, config["sweeps"])), *FIGURES],
    log:
        f"{RESULTS}/logs/appendix.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    conda:
        ENVIRONMENT
    script:
        "../scripts/write_appendix.py"
