"""The searches: equations in, and structure out.

``selection`` chooses edges and types for fixed equations. ``graph``, ``epochs`` and ``species``
differ in what ties the pairs together, and revise their equations in the one ``loop``. It may
import ``regression`` and what lies below that.
"""
