"""The causes of warnings, their order of seriousness, and the verdict on them all."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

# Each cause with its words in a verdict, the most serious first.
_GRAVE = {
    "failed": "the method could not classify the pairs",
    "formation": "the group holds one formation",
    "motionless": "nothing moves",
    "box": "the positions seem to wrap round a periodic box",
    "duplicate": "one agent seems to be tracked twice",
    "resting": "agents stand still for long stretches",
    "runs-differ": "the runs may not share one law",
    "order": "the other order fits better",
    "smoothed": "the tracks seem smoothed or filled in",
    "hidden": "some agents seem to answer to something that was not tracked",
    "chance": "unrelated tracks give about as many edges",
    "rounded": "the coordinates are too coarsely rounded",
    "too-few": "there is too little data",
    "crowd": "the agents look like a crowd",
}
_SERIOUS = {
    "reading": "the tracks may have been misread, or hold tracking errors",
    "held-out": "the fit does not carry over to held-out steps",
    "coarse": "the frames are too far apart",
    "ambiguous": "two accounts fit about equally well",
    "approximate": "the model only approximates the motion",
    "outliers": "a few steps or agents fit far worse than the rest",
    "close-call": "some pairs are close calls",
    "habit": "some edges rest on what most agents do",
    "count": "the number of kinds is uncertain",
    "reach": "the forces may reach further than was tried",
}
_SLIGHT = {
    "nothing": "",
    "weak": "the model explains little of the motion",
    "bands": "the kernels' bands are likely too narrow",
    "tracking": "the tracks seem to hold errors of tracking",
    "unlabelled": "some agents cannot be labelled",
    "unseen": "some pairs were never seen together",
    "uneven": "the noise is uneven",
    "no-null": "there is too little data to measure chance",
    "wild": "",
}
CAUSES = _GRAVE | _SERIOUS | _SLIGHT


class Diagnostic(NamedTuple):
    """A cause, and a warning with its remedy. It is ``mended`` if the fit applied that itself."""

    cause: str
    text: str
    mended: bool = False


def ranked(warnings: Iterable[Diagnostic]) -> list[Diagnostic]:
    """The most serious first, with the warnings of each cause joined into one."""
    once: dict[str, Diagnostic] = {}
    for cause, text, mended in warnings:
        known = once.get(cause, Diagnostic(cause, "", True))
        text = known.text if text in known.text else f"{known.text} {text}".strip()
        once[cause] = Diagnostic(cause, text, known.mended and mended)
    return [once[cause] for cause in (*CAUSES, "unknown") if cause in once]


def verdict(warnings: Sequence[Diagnostic], subject: str) -> str:
    """A sentence on how far to trust the ``subject``, such as "this graph"."""
    causes = [warning.cause for warning in ranked(warnings) if not warning.mended]
    if "nothing" in causes:
        subject = "the finding of no interactions"
    for level, advice in ((_GRAVE, "Do not rely on {}"), (_SERIOUS, "Treat {} as tentative")):
        if reasons := [level[cause] for cause in causes if cause in level][:2]:
            return f"{advice.format(subject)}: {', and '.join(reasons)}."
    but = [f", but {_SLIGHT[cause]}" for cause in causes if _SLIGHT[cause]][:1]
    after = " once some frames are left out" * any(warning.mended for warning in warnings)
    return f"No check speaks against {subject}{after}{''.join(but)}."


def trust_of(verdict: str) -> str:
    """A verdict in one word."""
    return {"Do": "unreliable", "Treat": "tentative"}.get(verdict.partition(" ")[0], "good")
