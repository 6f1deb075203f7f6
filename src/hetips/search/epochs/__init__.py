"""Graphs that change, and edges that pairs share: other ways to tie pairs to the same kernels.

It may import the rest of ``graph``, and what lies below it.
"""
