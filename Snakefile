# Reproduces "Learning multi-type heterogeneous interacting particle systems" (arXiv:2602.03954).
# docs/workflow.md explains the targets, and config/README.md the settings.
from snakemake.utils import min_version

min_version("9.0")


configfile: "config/config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/presentation.smk"
include: "workflow/rules/regression.smk"
include: "workflow/rules/fits.smk"


rule all:
    default_target: True
    input:
        rules.write_appendix.output,
        expand(rules.fit_files.output, name=config["fits"]),


onstart:
    lock_results()
