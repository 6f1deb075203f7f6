"""From the answer of any method for graphs to a result. It may import the rest of ``diagnostics``."""
