"""The scale on which every search compares models: minus twice a log probability."""

# A gain in score of 10 is odds of about 150 to 1, and one of 1 could not alter any decision.
DECISIVE, NEGLIGIBLE = 10.0, 1.0
# Noise lowers the score by 1 for each free coefficient. At this penalty it seldom adds one.
COEFFICIENT_PENALTY = 4.0
# Residuals correlated over more steps than the first show that a model is only approximate.
# Over more than the second, its errors are systematic.
APPROXIMATE, SYSTEMATIC = 1.5, 3.0
# A share of the squared motion that is too small to ask for another term or kind of model.
NOTHING_LEFT = 1e-3
# Errors under this share of it are those of rounding, or of a solver.
EXACT = 1e-9
# A model that leaves this share of the squared motion explains nearly all of it.
LITTLE_LEFT = 0.01
# Kernels are never exact, so a further type or epoch must also explain this share of what is
# explained for one agent.
LEAST_SHARE = 2e-3
# An agent fits far worse than the rest at this multiple of the usual variance.
FAR_WORSE = 25.0
# A label counts as decided at this probability.
SURE = 0.9
# Every loop of a fit stops when nothing changes. These bound one that goes back and forth: a loop
# of revisions, and one of the small steps within a search.
MAX_ROUNDS, MAX_STEPS = 8, 40
# So many rows of a long table, steps of a graph or agents are enough to estimate a few parameters.
SAMPLED_ROWS, SAMPLED_STEPS, SAMPLED_AGENTS = 2**15, 10_000, 12
