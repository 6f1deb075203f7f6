"""Selection for fixed equations: edges, types and kernels out, by one score and no thresholds.

It knows nothing of tracks. It may import ``core``, and the priors and scores of ``regression``.
"""
