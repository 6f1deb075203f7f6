"""What is said about how far tracks, and a fit to them, can be trusted."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from hetips.data.verdict import Diagnostic, ranked, trust_of


class ReliabilityWarning(UserWarning):
    """The fit is finite, but the data do not support all of it."""


@dataclass(frozen=True)
class Diagnostics:
    """How far a fit can be trusted.

    Attributes
    ----------
    heldout_r2 : float
        Share of the squared velocity (at order 2, acceleration) explained on steps left out of a
        refit, against predicting zero. As in ``score``, it is of plain differences of frames, and
        shared motion counts as error. NaN when there are too few steps to leave any out.
    noise : float
        Root mean square residual per coordinate, corrected for fitted parameters.
    correlation_steps : float
        How many consecutive steps count as one independent observation.
    window : int
        Frames that were averaged, as given or by the filter that was chosen; 1 is no smoothing.
    n_steps, n_skipped : int
        Steps from one frame (or window) to the next that had no gap, and that gaps ruled out, for
        all agents or for those that they touch.
    scores : dict
        For each number of types tried, its score above the best; lower is better.
    warnings, causes : tuple of str
        Every reason for doubt, the most serious first: in plain words, and as a short code.
    lead : float
        How far along each step the state was taken: 0 is the start, 0.5 the midpoint.
    own_share, pair_share : float
        Shares of the squared motion that own motion and the other agents explain. NaN in a
        model that was saved before these were measured.
    following : bool
        Whether the fit chose to explain changes of speed alone.
    equal_weights : tuple of int
        The types whose weights were found to be all equal. Only fits with epochs or symmetry look.
    shared_share : float
        The share of the squared motion that all agents have in common, frame by frame. NaN in
        a model that was saved before this was measured.
    chance_edges : float
        The edges to expect among tracks that look like these and cannot influence each other.
    detectable : float
        The least strength of an edge that would usually have been found. Both are NaN where no
        edges were sought, as in a crowd, or where there are too few data for a null.
    verdict : str
        How far to trust the fit, in a sentence.
    trust : {"good", "tentative", "unreliable"}
        The same in one word.
    alike : bool
        Whether one law for all pairs was chosen. The graph is then complete.
    """

    heldout_r2: float
    noise: float
    correlation_steps: float
    window: int
    n_steps: int
    n_skipped: int
    scores: dict[int, float]
    warnings: tuple[str, ...]
    lead: float = 0.0
    own_share: float = float("nan")
    pair_share: float = float("nan")
    following: bool = False
    equal_weights: tuple[int, ...] = ()
    shared_share: float = float("nan")
    causes: tuple[str, ...] = ()
    # A crowd's are NaN, and its diagnostics would otherwise not equal their saved copy.
    chance_edges: float = field(default=float("nan"), compare=False)
    detectable: float = field(default=float("nan"), compare=False)
    verdict: str = ""
    alike: bool = False

    @property
    def trust(self) -> str:
        # Models that were saved before there were verdicts have only their warnings.
        return trust_of(self.verdict) if self.verdict or not self.warnings else "tentative"

    def __post_init__(self) -> None:
        if not self.causes:  # As in a model that was saved before warnings had causes.
            object.__setattr__(self, "causes", ("unknown",) * len(self.warnings))


def list_warnings(diagnostics: Diagnostics) -> list[Diagnostic]:
    return list(map(Diagnostic, diagnostics.causes, diagnostics.warnings))


def with_warnings(diagnostics: Diagnostics, added: Iterable[Diagnostic]) -> Diagnostics:
    """The same, with these warnings ranked among its own."""
    whole = ranked([*list_warnings(diagnostics), *added])
    causes, warnings = tuple(each.cause for each in whole), tuple(each.text for each in whole)
    return replace(diagnostics, causes=causes, warnings=warnings)
