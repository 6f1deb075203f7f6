"""The search: equations in; edges, types and kernels out, with no thresholds.

It knows nothing of tracks. It may import ``core``, and the priors and scores of ``posing``.
"""
