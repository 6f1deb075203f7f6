"""Settings in, tidy numbers out. Each experiment's ``run`` returns its data files by name."""

# The module that fits each method of a sweep. A sweep loads only those that it uses, so that the
# paper's sweeps neither wait for scikit-learn nor rerun when the joint method changes.
MEASURED_BY = {
    "three_stage": "paper_methods",
    "three_stage_search": "paper_methods",
    "high_rank": "paper_methods",
    "least_squares": "paper_methods",
    "known_kernels": "paper_methods",
    "known_types": "variant_methods",
    "three_way": "variant_methods",
    "joint": "library_methods",
    "oracle": "library_methods",
}
