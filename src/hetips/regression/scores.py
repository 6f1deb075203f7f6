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
# Every loop of a fit stops when nothing changes. This bounds one that goes back and forth.
MAX_ROUNDS = 8
# So many rows of a long table are enough to estimate a few parameters of its noise.
SAMPLED_ROWS = 2**15
