"""The constants and bounds of Section 4, in whitened coordinates. It may import the core."""
