"""Grids of positions: which array and axis hold what. It may import the rest of ``readers``."""
