"""The joint method: edges, types and kernels chosen together, with no thresholds."""
