# Settings to tidy numbers.

# Each experiment, with the data files that it writes.
EXPERIMENTS = {
    "assignment": ["assignment"],
    "separability": ["separability_rows", "phase_transition"],
    "predator_prey": [
        "predator_prey",
        *expand("predator_prey_{part}", part=["variants", "tracks", "graph", "kernels"]),
    ],
    "sample_size": ["sample_size"],
    "complexity": ["complexity", "complexity_sweeps"],
    "guarantees": ["bounds"],
    "isometry": ["isometry"],
    "inertia": ["inertia"],
}
EXPERIMENT_DATA = [name for names in EXPERIMENTS.values() for name in names]
if taken := set(config["sweeps"]) & {*EXPERIMENTS, *EXPERIMENT_DATA}:
    raise WorkflowError(f"config.sweeps: an experiment already has the name {sorted(taken)}.")
DATA = expand("data/{name}.csv", name=[*EXPERIMENT_DATA, *config["sweeps"]])


for experiment, names in EXPERIMENTS.items():

    rule:
        name:
            f"run_{experiment}"
        input:
            code=code("run_experiment", f"experiments.{experiment}"),
        output:
            expand(f"{RESULTS}/data/{{name}}.csv", name=names),
        log:
            f"{RESULTS}/logs/{experiment}.log",
        benchmark:
            f"{RESULTS}/timings/{experiment}.tsv"
        priority: 2
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=2000,
            runtime=20,
        params:
            experiment=experiment,
            settings=experiment_settings(experiment),
            software=SOFTWARE,
        script:
            "../scripts/run_experiment.py"


rule run_sweep:
    input:
        code=sweep_code,
    output:
        temp(f"{RESULTS}/shares/{{sweep}}.{{job}}of{{jobs}}.csv"),
    log:
        f"{RESULTS}/logs/{{sweep}}.{{job}}of{{jobs}}.log",
    benchmark:
        f"{RESULTS}/timings/{{sweep}}.{{job}}of{{jobs}}.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=3000,
        runtime=60,
    params:
        settings=lambda wildcards: sweep_settings(wildcards.sweep),
        software=SOFTWARE,
    script:
        "../scripts/run_sweep.py"


rule gather_sweep:
    input:
        shares=lambda wildcards: in_results(
            f"shares/{name}.csv" for name in shares(wildcards.sweep)
        ),
        code=code("gather_sweep"),
    output:
        f"{RESULTS}/data/{{sweep}}.csv",
    log:
        f"{RESULTS}/logs/{{sweep}}.log",
    wildcard_constraints:
        sweep="|".join(config["sweeps"]),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    script:
        "../scripts/gather_sweep.py"


rule data:
    input:
        in_results(DATA),
