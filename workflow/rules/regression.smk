# The results against the committed reference. These rules have no outputs, so they always run.


rule check:
    input:
        appendix=rules.write_appendix.output.pdf,
        pictures=expand(rules.draw_figure.output.png, figure=FIGURES),
        tables=expand(rules.build_table.output.md, table=TABLES),
        data=in_results(DATA),
    log:
        f"{RESULTS}/logs/check.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        figures=FIGURES,
        tables=TABLES,
        data=DATA,
        root=own("."),
        changed=CHANGED,
    script:
        "../scripts/check.py"


rule check_quick:
    log:
        f"{RESULTS}/logs/check_quick.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 8
    resources:
        mem_mb=4000,
        runtime=10,
    params:
        figures=FIGURES,
        tables=TABLES,
        data=DATA,
        root=own("."),
        experiments={name: experiment_settings(name) for name in EXPERIMENTS},
        sweeps={name: sweep_settings(name) for name in config["sweeps"]},
    script:
        "../scripts/check_quick.py"


rule accept:
    input:
        rules.check.input,
    log:
        f"{RESULTS}/logs/accept.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        figures=FIGURES,
        tables=TABLES,
        data=DATA,
        root=own("."),
        changed=CHANGED,
    script:
        "../scripts/accept.py"
