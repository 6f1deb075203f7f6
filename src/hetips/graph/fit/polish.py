"""A last step with the edges held: kernels in the whole basis, and shared own motion with them."""

from dataclasses import dataclass, replace

import numpy as np

from hetips.core.structure import Known, Structure
from hetips.core.support.arrays import Floats, Ints
from hetips.graph.fit.narrowing import is_narrowed, step_shared, widened
from hetips.graph.fit.state import State
from hetips.graph.fit.tangent import Tangent, held_tangent
from hetips.posing.coordinates import carry_over
from hetips.posing.features import count_parts
from hetips.posing.residuals import Residuals, find_residuals
from hetips.posing.scores import DECISIVE
from hetips.posing.sensor import Sensor
from hetips.posing.shared import fit_shared


@dataclass(frozen=True)
class Polished:
    """A structure in the coordinates of ``sensor``, with its kernels' prior precision.

    ``tangent`` is the one that the last step was taken along, if one was.
    """

    sensor: Sensor
    structure: Structure
    prior: Floats
    residuals: Residuals
    tangent: Tangent | None = None


def polish(state: State) -> Polished:
    """The state's own sensor and structure, unless the search had to leave something out."""
    working, best, known = state.view.sensor, state.best, state.objective.known
    sensor = widened(working) if is_narrowed(working) else working
    n_parts = count_parts(working.steps, working.basis)
    whole = sensor is working and n_parts == 1 and not sensor.own and sensor.steps.shared is None
    if not best.n_types or whole:
        return _unpolished(state)

    structure = replace(best.structure, coef=carry_over(best.structure.coef, working, sensor))
    stepped = step_held(sensor, state.agents, structure, known, best.unit)
    # Where the data hardly fix the kernels, one linear step can overshoot.
    loss = (stepped.residuals.weighted_sum(stepped.sensor) - best.residual) / best.unit
    return _unpolished(state) if loss > DECISIVE * best.n_parameters else stepped


def step_held(
    sensor: Sensor, agents: Ints, structure: Structure, known: Known, unit: float
) -> Polished:
    """One step of weights, kernels, own and shared motion."""
    tangent = held_tangent(sensor, agents, structure, known)
    sensor, coef, prior, change = step_shared(sensor, tangent, structure.coef, unit)
    structure = Structure(_follow(structure.graph, tangent, change), structure.types, coef)
    residuals = find_residuals(sensor, agents, structure)
    if sensor.steps.shared is not None:
        if sensor.factors is not None:
            residuals = residuals.scaled(sensor.factors[:, agents].T)
        shared = fit_shared(sensor, agents, residuals.values)
        sensor = replace(sensor, steps=replace(sensor.steps, shared=shared))
        residuals = find_residuals(sensor, agents, structure)
    return Polished(sensor, structure, prior, residuals, tangent)


def _unpolished(state: State) -> Polished:
    sensor, best = state.view.sensor, state.best
    residuals = (
        state.noise if state.loose is best else find_residuals(sensor, state.agents, best.structure)
    )
    return Polished(sensor, best.structure, best.penalty, residuals)


def _follow(graph: Floats, tangent: Tangent, change: Floats) -> Floats:
    """The weights after the shared unknowns have changed. An edge keeps a little of its own."""
    graph = graph.copy()
    for each in tangent.eliminations:
        weights = graph[each.agent, each.sources]
        moved = weights + each.response @ np.append(change, -1)
        graph[each.agent, each.sources] = np.maximum(moved, weights / 100)
    return graph
