"""Many systems with a known answer, on fresh seeds: how often right, and how often believed."""
