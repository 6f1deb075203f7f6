"""The scale on which every engine compares models: minus twice a log probability."""

# A gain in score of 10 is odds of about 150 to 1, and one of 1 could not alter any decision.
DECISIVE, NEGLIGIBLE = 10.0, 1.0
# Residuals correlated over more steps than this show that a model is only approximate.
APPROXIMATE = 1.5
# Over this many, its errors are more than a rough edge of the model.
SYSTEMATIC = 3.0
