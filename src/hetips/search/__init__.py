"""Who acts on whom: the joint method, and graphs that change.

It may import ``core``, ``data`` and ``posing``. Within it, imports point up this list: ``search``,
``fit``, ``assess``, ``epochs``.
"""
