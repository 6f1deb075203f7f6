"""Whether further rounds of revisions are worth their time."""

from dataclasses import dataclass, field

from hetips.regression.scores import DECISIVE, EXACT
from hetips.search.graph.comparison import advantage
from hetips.search.graph.state import State

# A rival is given up if it would not catch up at this many times the gain of its last two rounds.
_HOPE = 2.0


@dataclass
class Progress:
    """The course of one fit, which may be a rival with an account ``to_beat``.

    ``scores`` are each round's lead over that account, or else over the first round.
    """

    to_beat: State | None = None
    last: State | None = None
    scores: list[float] = field(default_factory=list)

    def has_ended(self, state: State) -> bool:
        """Whether the rounds have stopped gaining, since revisions can undo each other for ever."""
        last, scores, self.last = self.last, self.scores, state
        if self.to_beat is not None:
            scores.append(advantage(state, self.to_beat))
        else:
            scores.append(0.0 if last is None else scores[-1] + advantage(state, last))
        # New doubt about the rates is a step back on purpose, which the next round makes good.
        if last is None or state.problem.doubt > 2 * last.problem.doubt:
            return False
        # The score is blind to gains in a nearly exact fit, which can still drop a false edge.
        if state.residuals.share_left < EXACT:
            return self.is_hopeless
        stalled = len(scores) > 2 and scores[-1] < scores[-3] + DECISIVE
        return stalled or abs(scores[-1] - scores[-2]) < DECISIVE or self.is_hopeless

    @property
    def is_hopeless(self) -> bool:
        """Whether this is a rival that is clearly behind."""
        if self.to_beat is None or len(self.scores) < 3:
            return False
        lead = max(self.scores[-2:])
        return lead + _HOPE * max(lead - self.scores[-3], 0) < -DECISIVE
