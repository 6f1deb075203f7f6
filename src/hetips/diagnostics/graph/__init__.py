"""From any graph method's answer to a result. It may import the rest of ``diagnostics``."""
