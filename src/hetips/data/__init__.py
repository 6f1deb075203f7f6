"""Tracks in memory, the checks on them, and plain records of a fit. It may import ``core``."""
