"""From runs to one whitened regression for each agent (Section 2.2).

It may import the core's ``support``, ``bases`` and ``systems``.
"""
