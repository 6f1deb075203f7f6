# Tidy numbers to figures, tables, claims and the appendix.

LISTED = read_yaml("workflow/report/catalogue.yaml")
SHOWN = {path for entry in LISTED["figures"].values() for path in entry["inputs"]}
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
STATISTICS = sources("reproduction/statistics.py")


rule draw_figure:
    input:
        data=lambda wildcards: in_results(FIGURES[wildcards.figure]["inputs"]),
        code=figure_code,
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
        code=table_code,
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
        code=STATISTICS + sources("reproduction/claims/*.py", "theory/separability.py"),
    output:
        report(f"{RESULTS}/claims.csv", caption="../report/claims.rst", category="Claims"),
    params:
        claims=CLAIMS,
    log:
        f"{RESULTS}/logs/claims.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    conda:
        ENVIRONMENT
    script:
        "../scripts/judge_claims.py"


rule write_appendix:
    input:
        figures=expand(rules.draw_figure.output.pdf, figure=FIGURES),
        tables=expand(rules.build_table.output.csv, table=TABLES),
        claims=rules.judge_claims.output,
        template="workflow/appendix/appendix.typ",
        departures="docs/departures.md",
        code=sources("reproduction/appendix.py", "reproduction/provenance.py"),
    output:
        pdf=report(
            f"{RESULTS}/appendix.pdf", caption="../report/appendix.rst", category="Appendix"
        ),
        provenance=f"{RESULTS}/provenance.json",
    params:
        figures=FIGURES,
        tables=TABLES,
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
