"""Graphs that change, and edges that pairs share: other ways to tie pairs to the same kernels.

It may import ``graph``, ``selection`` and what lies below ``search``.
"""
