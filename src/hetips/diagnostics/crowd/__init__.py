"""From the search for species to a result. It may import ``diagnostics``, but not its ``graph``."""
