"""Numbers that the paper prints, for figures and measures to set beside ours."""

# Section 5.1.
PREDATOR_PREY_Z_MIN, PREDATOR_PREY_THETA_MIN, PREDATOR_PREY_SIGMA = 0.5043, 0.5967, 1e-3

# Section 5.2, and the captions of Figures 5 and 8. Only the theory's rate is given for "dense".
FOURIER_THETA_MIN, FOURIER_SIGMA = 0.8272, 1e-4
EPSILON_0 = {"dense": 0.0147, "sparse": 0.0835}
RUNS_TO_RECOVER = {"dense": 300, "sparse": 54}
RATE_IN_M = {"dense": -0.5, "sparse": -0.58, "complete": -0.57}

# Section 5.3, for the sparse graph. Words stand where it gives no number.
RATES_IN_N: dict[str, float | str] = {
    "trajectory_error": 0.77,
    "frobenius_error": 1,
    "z_error": 0.08,
    "graph_error": 0.2,
    "kernel_error": -0.59,
}
COMPLETE_RATES_IN_N: dict[str, float | str] = {
    "trajectory_error": "as sparse",
    "frobenius_error": "as sparse",
    "kernel_error": "grows",
}
TIME_IN_N = 2
