"""The regression of a crowd, whose near pairs are found in each frame and summed by species.

It may import the rest of ``regression``, and what lies below it.
"""
