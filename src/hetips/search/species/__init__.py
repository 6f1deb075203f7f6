"""The search in a crowd: every near pair interacts, by a law that its two agents' species set.

It may import ``loop`` and what lies below ``search``, and never the other searches.
"""
