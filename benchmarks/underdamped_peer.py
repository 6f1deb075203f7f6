"""StochasticForceInference (SFI) beside order 2, for force error and time.

SFI is told that the agents are identical, that every pair interacts, and that their own motion is
a linear trap and friction. hetips is told only the order.
"""

import time
import warnings
from collections.abc import Callable, Iterator
from itertools import product
from tempfile import TemporaryDirectory

import jax
import jax.numpy as jnp
import numpy as np
from SFI import Basis, TrajectoryCollection, UnderdampedLangevinInference
from SFI.bases import V, X
from SFI.statefunc import make_interactor

from benchmarks import identical
from benchmarks.speed import Row
from hetips import InteractionLearner, ReliabilityWarning
from hetips.core.support.arrays import Floats

Force = Callable[[Floats, Floats], Floats]
_NOISES = 0.02, 0.1
_WIDTHS = np.array([0.5, 1.0, 2.0, 4.0])


class _Clock:
    """CPU time that stands still while JAX traces, lowers or compiles.

    SFI compiles again in every fit, so a first fit to warm up would not be enough.
    """

    def __init__(self) -> None:
        self.compiling = 0.0
        self._starts: list[float] = []
        jax.monitoring.register_scalar_listener(self._enter)
        jax.monitoring.register_event_duration_secs_listener(self._leave)

    def __call__(self) -> float:
        return time.process_time() - self.compiling

    def _enter(self, event: str, *_: object, **__: object) -> None:
        if event.startswith("/jax/core/compile/"):
            self._starts.append(time.process_time())

    def _leave(self, event: str, *_: object, **__: object) -> None:
        if event.startswith("/jax/core/compile/"):
            start = self._starts.pop()
            # A nested event's time is part of the outer one's.
            if not self._starts:
                self.compiling += time.process_time() - start


def _pair_features(x: jax.Array, *, v: jax.Array) -> jax.Array:
    gap = x[1] - x[0]
    bells = jnp.exp(-(gap @ gap) / (2 * _WIDTHS**2))
    return jnp.hstack([jnp.outer(gap, bells), jnp.outer(v[1] - v[0], bells)])


def _basis() -> Basis:
    size = 2 * len(_WIDTHS)
    pairs = make_interactor(_pair_features, dim=2, rank=1, K=2, n_features=size, needs_v=True)
    return X(dim=2) & V(dim=2) & pairs.dispatch_pairs(return_as="basis")


def _sfi(frames: Floats, dt: float, parametric: bool) -> Force:
    inference = UnderdampedLangevinInference(TrajectoryCollection.from_arrays(X=frames, dt=dt))
    if parametric:
        # Plain maximum likelihood. The default, an instrument, fails at the higher noise.
        inference.infer_force(_basis(), eiv=False)
    else:
        inference.compute_diffusion_constant()
        inference.infer_force_linear(_basis())
    inference.sparsify_force()
    jax.block_until_ready(inference.force_coefficients)
    return lambda x, v: np.asarray(inference.force_inferred(jnp.asarray(x), v=jnp.asarray(v)))


def _hetips(frames: Floats, dt: float) -> Force:
    # Random forcing is most of each acceleration here, which the estimator rightly warns of.
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
        return InteractionLearner(order=2, n_jobs=1).fit(frames, dt=dt).predict


_METHODS: dict[str, Callable[[Floats, float], Force]] = {
    "hetips": _hetips,
    "SFI linear": lambda frames, dt: _sfi(frames, dt, parametric=False),
    "SFI parametric": lambda frames, dt: _sfi(frames, dt, parametric=True),
}


def _best_in_basis(x: Floats, v: Floats) -> Floats:
    """The true force, projected on SFI's basis."""
    features = np.asarray(_basis()(jnp.asarray(x), v=jnp.asarray(v)))
    design = features.reshape(x.size, -1)
    return features @ np.linalg.lstsq(design, identical.force(x, v).ravel())[0]


def _error(force: Force, states: tuple[Floats, Floats]) -> str:
    truth = identical.force(*states)
    return f"{np.linalg.norm(force(*states) - truth) / np.linalg.norm(truth):.3f}"


def _compare(frames: Floats, dt: float, states: tuple[Floats, Floats], clock: _Clock) -> Row:
    errors, times, compiled = {}, {}, clock.compiling
    _hetips(frames, dt)  # This loads the compiled code that these data need.
    for name, fit in _METHODS.items():
        start = clock()
        force = fit(frames, dt)
        times[f"{name} seconds"] = f"{clock() - start:.1f}"
        errors[f"{name} error"] = _error(force, states)
    return errors | times | {"SFI compiling, seconds": f"{clock.compiling - compiled:.0f}"}


def compare(seed: int = 0) -> Iterator[Row]:
    clock, states = _Clock(), identical.fresh_states(seed)
    with TemporaryDirectory() as cache:
        jax.config.update("jax_enable_x64", True)
        jax.config.update("jax_compilation_cache_dir", cache)
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
        for dt, noise in product(identical.SPACINGS, _NOISES):
            row = _compare(identical.record(seed, dt, noise), dt, states, clock)
            yield {"Spacing": f"{dt:g}", "Noise": f"{noise:g}"} | row
        least = _error(_best_in_basis, states)
    yield {
        "Spacing": "Best in SFI's basis",
        "SFI linear error": least,
        "SFI parametric error": least,
    }
