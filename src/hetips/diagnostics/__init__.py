"""From either method's answer to a result: errors, held-out fit, roles and doubts.

It may import ``search``, ``fit`` and what lies below ``graph``.
"""
