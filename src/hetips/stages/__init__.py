"""The algorithms of the paper, one file each, as functions of arrays."""
