"""Rows under a header: which column holds what. It may import the rest of ``readers``."""
