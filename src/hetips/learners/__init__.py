"""The two estimators: their arguments, what they answer, and their saved form.

It may import ``graph``, ``species`` and what lies below them.
"""
