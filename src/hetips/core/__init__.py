"""The paper's method, and nothing else. It imports no other part of hetips.

``simulation`` makes runs of ``systems`` (equation 1.1), and ``sensing`` turns runs into
regressions (Section 2.2). ``three_stage`` then calls, in turn:

1. ``als``, which estimates the embedding Z (Algorithm 1);
2. ``clustering``, which sorts the rows of Z into types (Algorithms 2, 3, 6 and 7);
3. ``factorization``, which splits them into weights and kernels (Algorithm 4), and
   ``refinement``, which refits both (Algorithm 5).

``theory`` has the bounds of Section 4, and ``examples`` and ``metrics`` the systems and errors of
Section 5.
"""
