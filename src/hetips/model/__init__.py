"""The terms of the motion, and fitted models that predict and simulate.

It knows nothing of fitting, and may import ``core`` and ``data``.
"""
