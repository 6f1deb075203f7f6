"""The revisions of a crowd's noise model, and of the motion that all its agents share."""

from hetips.regression.noise import MOST_UNEVEN, NoiseModel
from hetips.regression.scores import NOTHING_LEFT
from hetips.regression.shared import fit_shared
from hetips.search.species.state import State

# Levels of noise weigh the equations and take no part in the labels, so noise makes no species.
# A crowd that has come to rest is fitted exactly by no force at all. So small errors earn no
# further weight, and the few frames in which it moves lose none for being rough.
NOISE = NoiseModel(most_uneven=MOST_UNEVEN, least=NOTHING_LEFT, rough=False)


def revise_noise(state: State) -> State:
    revised = NOISE.fit(state.residuals)
    return state if revised is state.residuals else state.refit(state.design.like(revised))


def revise_shared(state: State) -> State:
    """Refit with the shared motion that the present forces leave, if that has moved."""
    # Species that drift apart would otherwise pass for one, with opposite gains.
    before, revised = state.residuals, fit_shared(state.residuals, zero_mean=True)
    same_terms = (revised.shared is None) == (before.shared is None)
    slight = before.total - revised.total < state.variance * state.n_species**2
    return state if same_terms and slight else state.refit(state.design.like(revised))
