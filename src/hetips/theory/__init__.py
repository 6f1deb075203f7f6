"""The constants and bounds of Section 4, for structures in whitened coordinates."""
