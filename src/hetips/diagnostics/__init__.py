"""How far a fit can be trusted: the held-out fit, the null, the residuals' patterns, the errors.

Every search is summed up as an ``assessment.Assessment``, on which the one list of ``checks`` runs.
``graph`` and ``crowd`` do that summing up, and make the results. It may import ``search`` and what
lies below that.
"""
