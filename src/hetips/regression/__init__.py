"""From tracks to equations, beyond the paper: inertia, filters, own motion, noise and knots.

These are functions of arrays, with no state of a fit. It may import ``core`` and ``data``.
"""
