# The checked config, and what the rules derive from it.
import fcntl
import os
import sys
from contextlib import suppress
from functools import cache

import jinja2
import jsonschema
import yaml

# Jobs must run the code whose edits rerun them, whatever copy of hetips is installed. In a conda
# environment they lose PYTHONPATH, and Snakemake hands them sys.path.
CODE = [ROOT / "src", ROOT / "workflow"]
sys.path[:0] = map(str, CODE)
os.environ.update(
    PYTHONPATH=os.pathsep.join(filter(None, [*map(str, CODE), os.getenv("PYTHONPATH")]))
)

from reproduction.dependencies import installed_versions, source_files
from reproduction.experiments import MEASURED_BY


def own(path):
    """One of the workflow's files. The path is relative, so that moving a project reruns nothing."""
    return os.path.relpath(ROOT / path)


def read_yaml(path):
    return yaml.safe_load((ROOT / path).read_text(encoding="utf-8"))


def checked(document, kind):
    """Unlike snakemake.utils.validate, this reports a mistake in one line."""
    validator = jsonschema.Draft202012Validator(read_yaml(f"workflow/schemas/{kind}.schema.yaml"))
    if error := jsonschema.exceptions.best_match(validator.iter_errors(document)):
        place = ".".join(map(str, [kind, *error.absolute_path]))
        raise WorkflowError(f"{place}: {error.message}. See config/README.md.")
    return document


checked(config, "config")
RESULTS = config["results_dir"].rstrip("/")
SHARED = {key: config[key] for key in ("seed", "shrinkage", "floors")} | config["defaults"]
ENVIRONMENT = "../../environment.yml"
SOFTWARE = installed_versions(ROOT / "requirements.txt")


def experiment_settings(name):
    if name != "isometry":
        return SHARED | config[name]
    # The constant is also measured in these experiments' settings, however often they repeat.
    others = {other: experiment_settings(other) for other in ("predator_prey", "sample_size")}
    others["convergence_m"] = sweep_settings("convergence_m")
    for settings in others.values():
        del settings["repeats"]
    return SHARED | config["guarantees"]["isometry"] | {"experiments": others}


def sweep_settings(name):
    defaults = {"viscosity": [config["defaults"]["viscosity"]], "redraw": True}
    settings = SHARED | defaults | config["sweeps"][name]
    if unknown := set(settings["graphs"]) - {*config["floors"], "complete", "averaged"}:
        raise WorkflowError(f"config.sweeps.{name}.graphs: add {sorted(unknown)} to floors.")
    return settings


def differences(settings, usual):
    """The part of nested settings that is not as in the usual ones."""
    nested = {key for key in settings if isinstance(usual.get(key), dict)}
    return {
        key: differences(value, usual[key]) if key in nested else value
        for key, value in settings.items()
        if value != usual.get(key)
    }


# What decides the paper's results, and how this run departs from the project's own settings.
SETTINGS = {key: value for key, value in config.items() if key not in ("results_dir", "fits")}
CHANGED = differences(SETTINGS, read_yaml("config/config.yaml"))


@cache
def filled(text):
    """A Jinja template, filled in from the settings of each experiment and sweep."""
    sections = {name: sweep_settings(name) for name in config["sweeps"]}
    sections |= {name: experiment_settings(name) for name in EXPERIMENTS}
    return jinja2.Template(text, undefined=jinja2.StrictUndefined).render(sections)


def catalogue(entries):
    """Entries with their defaults, and their captions filled in."""
    return {
        name: {"module": name, "inputs": []} | entry | {"caption": filled(entry["caption"])}
        for name, entry in entries.items()
    }


def sweep_figure(name):
    entry = {key: text.replace("NAME", name) for key, text in LISTED["sweep"].items()}
    title = entry["title"].replace("_", " ")
    return entry | {"title": title, "inputs": [f"data/{name}.csv"]}


def code(script, *modules):
    """Inputs that rerun a rule: the pins, and all that its script and these modules import.

    A script names `modules` only as it runs, so its imports do not show them.
    """
    names = [f"reproduction.{module}" for module in modules]
    files = source_files(ROOT / f"workflow/scripts/{script}.py", names, CODE)
    return [own(path) for path in ("requirements.txt", "environment.yml", *files)]


def in_results(paths):
    return [f"{RESULTS}/{path}" for path in paths]


def shares(name):
    count = config["sweeps"][name].get("jobs", 1)
    return [f"{name}.{job}of{count}" for job in range(1, count + 1)]


def sweep_code(wildcards):
    methods = config["sweeps"][wildcards.sweep]["methods"]
    modules = {MEASURED_BY[method] for method in methods}
    return code("run_sweep", *(f"experiments.{module}" for module in modules))


def lock_results():
    """The system lifts this lock when a run is killed; Snakemake's own needs --unlock."""
    Path(RESULTS).mkdir(parents=True, exist_ok=True)
    lock_results.handle = open(f"{RESULTS}/.lock", "w")
    with suppress(OSError):  # Some cluster file systems have no locks.
        try:
            fcntl.flock(lock_results.handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise WorkflowError(f"Another run is writing to {RESULTS}.") from None
