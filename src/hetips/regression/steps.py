"""What is regressed: each agent's velocity or acceleration at each step, and the state then."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hetips.core.sensing.samples import Samples, by_agent, where_known
from hetips.core.support.arrays import Floats, Ints, Mask, wrap
from hetips.data.trajectories import Trajectories

MIDPOINT = 0.5
# The errors of a second difference, as shares of its own second and then fourth difference.
CORRECTIONS = 1 / 12, 1 / 90
# The share of the steps that others' lost fixes must leave an agent.
_LEAST_LEFT = 0.05


@dataclass(frozen=True)
class SharedMotion:
    """``vectors`` (steps, d) that each agent feels at its gain.

    An agent's leverage is the share of its own noise that they take up.
    """

    vectors: Floats
    gains: Floats
    leverages: Floats


@dataclass(frozen=True)
class Steps(Samples):
    """Samples of real tracks. A step is two frames at order 1, and three at order 2.

    The rates are first or second differences, and the weights allow for each step's duration.

    Attributes
    ----------
    durations, run, frame, continues : (steps,) arrays
        The time that each step stands for, its run, the frame of that run at which forces act,
        and whether it follows on the step before.
    velocities : (steps, N, d) array, at order 2
    lead : float
        How far along each step the state is taken: 0 is the start, and 0.5 the centre of the
        difference. The state is the position at order 1, and the velocity at order 2.
    surprises : (steps, N, d) array, optional
        The part of the rates that a fit could not foresee. An agent's own state is taken without
        it, since features that hold the noise of their own target would bias the fit.
    headings : (steps, N, d) array, optional
        If given, each step is one equation, for the change of speed along these.
    n_skipped : int
        Steps that gaps ruled out.
    n_groups : int
        The agents are this many equal groups side by side, which were recorded apart.
    n_corrections : int
        How many leading terms of the error of differencing are taken out of the accelerations.
    n_lost : int
        Steps that were kept although they lack an agent that is still there, and acts unseen.
    shared : SharedMotion, optional
        The part of the rates that is not there to be explained.
    """

    durations: Floats
    run: Ints
    frame: Ints
    continues: Mask
    velocities: Floats | None = None
    n_skipped: int = 0
    window: int = 1
    evaluation_point: float = 0.0
    innovations: Floats | None = None
    headings: Floats | None = None
    n_groups: int = 1
    n_corrections: int = 0
    n_lost: int = 0
    shared: SharedMotion | None = None

    @property
    def order(self) -> int:
        return 1 if self.velocities is None else 2

    @property
    def n_components(self) -> int:
        return self.dimension if self.headings is None else 1

    @cached_property
    def matched(self) -> Floats:
        """What alignment evens out, (N, components, steps): velocities, or with headings speeds."""
        if self.velocities is None:
            return np.zeros((self.n_agents, 0, 0))
        if self.headings is None:
            return by_agent(self.velocities)
        return by_agent(np.sum(self.velocities * self.headings, axis=-1, keepdims=True))

    def by_group(self, values: Floats) -> Floats:
        """Values (steps, N, d) as (steps, groups, agents of a group, d)."""
        return values.reshape(len(values), self.n_groups, -1, values.shape[-1])

    @property
    def together(self) -> Mask:
        """The pairs (N, N) that were recorded together."""
        group = np.arange(self.n_agents) * self.n_groups // self.n_agents
        return np.equal.outer(group, group)

    def links(self, agent: int) -> Mask:
        """Which of an agent's equations follow on the one before."""
        used = self.weights[:, agent] > 0
        return self.continues & used & np.roll(used, 1)

    def components(self, agent: int, vectors: Floats, chunk: slice = slice(None)) -> Floats:
        """Vectors (..., d, steps) in the components of the agent's equations."""
        if self.headings is None:
            return vectors
        return np.sum(vectors * self.headings[chunk, agent].T, axis=-2, keepdims=True)

    def observed(self, agent: int) -> Floats:
        rates = super().observed(agent)
        if self.shared is not None:
            felt = self.shared.gains[agent] * (self.weights[:, agent] > 0)
            rates = rates - felt * self.shared.vectors.T
        return self.components(agent, rates)

    @property
    def freedoms(self) -> Floats:
        """The share of each agent's noise that shared motion leaves in its errors."""
        return np.ones(self.n_agents) if self.shared is None else 1 - self.shared.leverages

    def position(self, agent: int, chunk: slice = slice(None)) -> Floats:
        return self.own_state(agent, chunk)[0]

    def own_state(self, agent: int, chunk: slice = slice(None)) -> tuple[Floats, Floats | None]:
        """One agent's positions and velocities, (d, steps), as foreseen; zero where unknown."""
        weights, shift = self.weights[chunk, agent], np.zeros(1)
        if self.innovations is not None:
            shift = self.evaluation_point * self.durations[chunk] * self.innovations[chunk, agent].T
        positions = self.coordinates[agent, :, chunk]
        if self.velocities is None:
            return where_known(positions - shift, weights), None
        velocities = where_known(self.velocities[chunk, agent].T - shift, weights)
        if self.headings is not None:
            velocities = self.components(agent, velocities, chunk) * self.headings[chunk, agent].T
        return where_known(positions, weights), velocities

    def evaluated_at(self, lead: float, innovations: Floats | None = None) -> "Steps":
        shift = (
            (lead - self.evaluation_point)
            * self.durations[:, None, None]
            * np.nan_to_num(self.rates)
        )
        moved: dict[str, Any] = {}
        if lead != self.evaluation_point:
            name = "positions" if self.velocities is None else "velocities"
            moved[name] = getattr(self, name) + shift
        return replace(
            self, evaluation_point=lead, innovations=innovations if lead else None, **moved
        )

    @property
    def inner(self) -> Ints:
        """The steps that have a neighbour on either side."""
        return np.flatnonzero(self.continues[1:-1] & self.continues[2:]) + 1

    def bends(self, inner: Ints) -> Floats:
        """Second differences of the rates."""
        return self.rates[inner - 1] - 2 * self.rates[inner] + self.rates[inner + 1]

    def sharpened(self) -> "Steps":
        """Without the leading error that is left in the second differences."""
        m, inner = self.n_corrections + 1, self.inner
        errors = np.where(self.weights[..., None] > 0, self.rates, np.nan)
        for _ in range(m):
            before, errors = errors, np.full_like(errors, np.nan)
            errors[inner] = 2 * before[inner] - before[inner - 1] - before[inner + 1]
        known = ~np.isnan(errors).any(axis=2)
        rates = self.rates + np.nan_to_num(errors) * CORRECTIONS[m - 1]
        weights = self.weights * known
        return replace(self, rates=rates, weights=weights, n_corrections=m)

    def unseen(self, strength: Floats) -> Floats:
        """(A, steps): the ``strength`` (A, N) of the sources that act unseen."""
        if not self.n_lost:
            return np.broadcast_to(0.0, (len(strength), len(self)))
        return strength @ np.isnan(self.rates).any(axis=2).T

    def touched(self, strength: Floats, agents: Ints | slice = slice(None)) -> Mask:
        """The steps that ``agents`` skip for that. One with hardly any other keeps the best."""
        if not (unseen := self.unseen(strength)).any():
            return unseen > 0
        unseen = np.where(self.weights[:, agents].T > 0, unseen, unseen.max())
        return unseen > np.quantile(unseen, _LEAST_LEFT, axis=1, keepdims=True, method="lower")

    def take(self, kept: Ints) -> "Steps":
        """The steps with these increasing indices."""
        arrays: dict[str, Any] = {
            name: value[kept]
            for name in self.__dataclass_fields__
            if name != "box" and isinstance(value := getattr(self, name), np.ndarray)
        }
        arrays["continues"] &= np.diff(kept, prepend=-2) == 1
        shared = self.shared and replace(self.shared, vectors=self.shared.vectors[kept])
        return replace(self, **arrays, shared=shared)


def finite_differences(
    data: Trajectories,
    window: int = 1,
    lead: float = 0.0,
    ranking: Ints | None = None,
    order: int = 1,
    keep_lost: bool = False,
) -> Steps:
    """Difference consecutive frames, or averages of ``window`` frames, once or twice.

    At order 1 with no lead, this is the paper's forward difference. Agents come out in the order
    of ``ranking``, if one is given. With ``keep_lost``, a gap that would be skipped for all
    agents is left for the fit to skip, for those that it touches.
    """
    lengths = np.array([len(run) // window * window for run in data.runs])
    frames = np.concatenate([run[:n] for run, n in zip(data.runs, lengths, strict=True)])
    if ranking is not None:
        frames = frames[:, ranking]
    if window > 1:
        groups = frames.reshape(-1, window, *frames.shape[1:])
        frames = groups[:, 0] + wrap(groups - groups[:, :1], data.box).mean(axis=1)
    run = np.repeat(np.arange(len(lengths)), lengths // window)
    starts = np.flatnonzero(run[order:] == run[:-order])
    n_possible = len(starts)

    seen = ~np.isnan(frames).any(axis=-1)
    moved = np.logical_and.reduce([seen[starts + k] for k in range(order + 1)])
    lost = keep_lost and data.missing == "skip" and not moved.all() and _overlap(moved)
    usable = moved.all(axis=1) if data.missing == "skip" and not lost else moved.any(axis=1)
    starts, moved = starts[usable], moved[usable]

    intervals = np.full(len(frames), window * data.dt)
    if data.times is not None:
        times = np.concatenate([t[:n] for t, n in zip(data.times, lengths, strict=True)])
        intervals = np.diff(times.reshape(-1, window).mean(axis=1))
    # Time is the innermost axis in memory, so that ``Steps.coordinates`` needs no copy.
    frames = by_agent(frames)

    def at(offset: int) -> Floats:
        return frames.take(starts + offset, axis=2).transpose(2, 0, 1)

    def velocity(offset: int) -> Floats:
        return wrap(at(offset + 1) - at(offset), data.box) / intervals[starts + offset, None, None]

    rates, durations, velocities = velocity(order - 1), intervals[starts], None
    if order == 2:
        velocities, durations = velocity(0), (durations + intervals[starts + 1]) / 2
        rates = (rates - velocities) / durations[:, None, None]
        # Rounding has patterns, which edges could explain where agents only coast.
        rounding = 8 * np.spacing(np.nanmax(np.abs(frames), initial=0)) / durations**2
        rates[np.abs(rates) < rounding[:, None, None]] = 0
    # Under diffusion a rate's variance is σ²/Δt. Very long steps earn no more than double
    # weight, because their differencing error grows instead.
    weights = np.sqrt(np.minimum(durations / (window * data.dt), 2))[:, None] * moved
    if data._idle is not None:
        idle = np.concatenate([run[:n] for run, n in zip(data._idle, lengths, strict=True)])
        idle = idle[:, slice(None) if ranking is None else ranking]
        idle = idle.reshape(-1, window, idle.shape[1])
        weights *= ~idle[starts[:, None] + np.arange(order + 1)].any(axis=(1, 2))
    steps = Steps(
        positions=at(order - 1),
        rates=rates,
        weights=weights,
        # The velocity before a frame is half of the earlier interval behind it.
        durations=intervals[starts],
        run=run[starts],
        frame=window * (starts + order - 1 - np.searchsorted(run, run[starts])),
        continues=np.diff(starts, prepend=-2) == 1,
        velocities=velocities,
        box=data.box,
        n_skipped=n_possible - len(starts),
        window=window,
        n_lost=int(lost * np.sum(~moved.all(axis=1))),
    )
    return steps.evaluated_at(lead) if lead else steps


def _overlap(moved: Mask) -> bool:
    """Whether all agents' tracks span some one step. Otherwise they come and go."""
    begun, unfinished = np.cumsum(moved, axis=0) > 0, np.cumsum(moved[::-1], axis=0)[::-1] > 0
    return bool((begun & unfinished).all(axis=1).any())
