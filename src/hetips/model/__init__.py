"""Bases, systems and simulation. Nothing here knows of fitting."""
