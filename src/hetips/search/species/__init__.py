"""Crowds: every near pair interacts, by a law that the species of its two agents set.

It may import ``core``, ``data`` and ``posing``, and never ``graph``.
"""
