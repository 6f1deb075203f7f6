"""The search for one graph: select edges, revise the regression as the residuals ask, and repeat.

It may import ``selection``, ``loop`` and what lies below ``search``.
"""
