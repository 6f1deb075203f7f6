"""From tracks and terms to weighted linear equations: rates, noise, knots and the score.

A graph's equations are a ``design.Design`` over dense ``steps``, and a crowd's are over a long
table, in ``crowd``. Both leave ``residuals.Residuals``, from which the noise model and shared
motion are fitted in one way. It may import ``core``, ``data`` and ``model``.
"""
