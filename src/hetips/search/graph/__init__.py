"""The loop: pose the equations, search, read the residuals, and pose them again.

It may import ``search`` and what lies below ``graph``.
"""
