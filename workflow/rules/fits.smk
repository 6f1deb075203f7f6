# The user's own recordings, through the same function as `hetips fit`.


rule fit_files:
    input:
        files=lambda wildcards: config["fits"][wildcards.name]["files"],
        code=lambda _: code("fit_files"),
    output:
        multiext(
            f"{RESULTS}/fits/{{name}}/",
            *("edges.csv", "kernels.csv", "summary.json", "model.npz", "report.html"),
        ),
    log:
        f"{RESULTS}/logs/fits/{{name}}.log",
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        options=lambda wildcards: config["fits"][wildcards.name],
        software=SOFTWARE,
    script:
        "../scripts/fit_files.py"
