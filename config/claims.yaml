# The paper's checkable statements. config/README.md explains the fields.
#
# The criteria follow from what the paper can be held to, not from our results:
#   size    Its kernels and graphs are unpublished, so an error can agree only in size: a factor
#           of 3 is half an order of magnitude.
#   sample  A sample size is read off a logarithmic plot, and may be out by a factor of 2.
#   rate    0.1 covers the gap between the paper's own fit (-0.58) and its theory (-1/2).
#   order   Its theory tells orders in N apart by halves, so 0.25 picks the nearest one.
criteria:
  - &size {factor: 3}
  - &sample {factor: 2}
  - &rate {within: 0.1}
  - &order {within: 0.25}

claims:
  # Predator-prey
  - id: predator_prey_types
    where: Section 5.1
    claim: A typical predator-prey fit has exact types (share of seeds)
    paper: exact
    measure: predator_prey.exact
    criterion: {at_least: 0.75}
  - id: table3_z_error
    where: Table 3
    claim: Z error after the factorization
    paper: 0.173
    measure: predator_prey.z_error
    criterion: *size
    note: Reading the viscosity as the σ of equation 1.1 gives {literal_sigma.z_error:.2g}.
  - id: table3_type_error
    where: Table 3
    claim: Type error after the factorization
    paper: 0
    measure: predator_prey.type_error
    criterion: {at_most: 0}
  - id: table3_graph_error
    where: Table 3
    claim: Graph error after the factorization
    paper: 0.036
    measure: predator_prey.graph_error
    criterion: *size
  - id: table3_kernel_1_error
    where: Table 3
    claim: Error of φ₁ after the factorization
    paper: 0.046
    measure: predator_prey.kernel_1_error
    criterion: *size
  - id: table3_kernel_2_error
    where: Table 3
    claim: Error of φ₂ after the factorization
    paper: 0.298
    measure: predator_prey.kernel_2_error
    criterion: *size
    cause: >-
      A relative error depends on the kernel's unpublished size. With the prey's two kernels a
      third as strong, ours is {weak_prey.kernel_2_error:.2g}.
  - id: table3_kernel_3_error
    where: Table 3
    claim: Error of φ₃ after the factorization
    paper: 0.207
    measure: predator_prey.kernel_3_error
    criterion: *size
    cause: >-
      A relative error depends on the kernel's unpublished size. With the prey's two kernels a
      third as strong, ours is {weak_prey.kernel_3_error:.2g}.
  - id: table3_kernel_4_error
    where: Table 3
    claim: Error of φ₄ after the factorization
    paper: 0.06
    measure: predator_prey.kernel_4_error
    criterion: *size
  - id: table3_trajectory_error
    where: Table 3
    claim: Trajectory error after the factorization
    paper: 1.378
    measure: predator_prey.trajectory_error
    criterion: *size
    cause: >-
      Probably the normalisation: the paper defines this error with both 1/T and 1/L. Dividing our
      sum over steps by T gives {predator_prey.trajectory_per_time:.2g}. Leaving out the ridges
      gives only {no_ridge.trajectory_error:.2g}.
  - id: table3_final_z_error
    where: Table 3
    claim: Z error after post-processing
    paper: 0.115
    measure: predator_prey.final_z_error
    criterion: *size
  - id: table3_final_type_error
    where: Table 3
    claim: Type error after post-processing
    paper: 0
    measure: predator_prey.final_type_error
    criterion: {at_most: 0}
  - id: table3_final_graph_error
    where: Table 3
    claim: Graph error after post-processing
    paper: 0.033
    measure: predator_prey.final_graph_error
    criterion: *size
  - id: table3_final_kernel_1_error
    where: Table 3
    claim: Error of φ₁ after post-processing
    paper: 0.023
    measure: predator_prey.final_kernel_1_error
    criterion: *size
  - id: table3_final_kernel_2_error
    where: Table 3
    claim: Error of φ₂ after post-processing
    paper: 0.106
    measure: predator_prey.final_kernel_2_error
    criterion: *size
    cause: >-
      A relative error depends on the kernel's unpublished size. With the prey's two kernels a
      third as strong, ours is {weak_prey.final_kernel_2_error:.2g}.
  - id: table3_final_kernel_3_error
    where: Table 3
    claim: Error of φ₃ after post-processing
    paper: 0.05
    measure: predator_prey.final_kernel_3_error
    criterion: *size
    cause: >-
      A relative error depends on the kernel's unpublished size. With the prey's two kernels a
      third as strong, ours is {weak_prey.final_kernel_3_error:.2g}.
  - id: table3_final_kernel_4_error
    where: Table 3
    claim: Error of φ₄ after post-processing
    paper: 0.022
    measure: predator_prey.final_kernel_4_error
    criterion: *size
  - id: table3_final_trajectory_error
    where: Table 3
    claim: Trajectory error after post-processing
    paper: 0.549
    measure: predator_prey.final_trajectory_error
    criterion: *size
    cause: >-
      Probably the normalisation: the paper defines this error with both 1/T and 1/L. Dividing our
      sum over steps by T gives {predator_prey.final_trajectory_per_time:.2g}. Leaving out the ridges
      gives only {no_ridge.final_trajectory_error:.2g}.
  - id: post_processing_helps
    where: Section 5.1
    claim: Post-processing, with our ridge, lowers every error (largest ratio of after to before)
    paper: under 1
    measure: predator_prey.worst_ratio
    criterion: {at_most: 1}
  - id: post_processing_as_printed
    where: Section 5.1
    claim: So does Algorithm 5 as printed, without the ridge
    paper: under 1
    measure: no_ridge.worst_ratio
    criterion: {at_most: 1}
    cause: >-
      A kernel is free wherever its own edges have no data, and its error is taken over all pairs.
  - id: epsilon_0_value
    where: Section 5.1
    claim: The stated z_min and θ_min give ε₀
    paper: 0.0437
    measure: stated.epsilon_0
    criterion: {within: 0.00005}
    note: By the corrected formula, z_min θ_min / (2π + θ_min).
  - id: epsilon_0_formula
    where: Section 4.3
    claim: The printed formula z_min θ_min / 2π gives that ε₀
    paper: 0.0437
    measure: stated.printed_epsilon_0
    criterion: {within: 0.00005}
    cause: A misprint. The paper's own number comes from the corrected formula.
  - id: epsilon_0_not_necessary
    where: Section 5.1
    claim: Types can be exact with a Z error above ε₀ (ratio of the two)
    paper: over 1
    measure: predator_prey.z_over_epsilon_0
    criterion: {at_least: 1}

  # Convergence in M
  - id: z_rate
    where: Section 5.2
    claim: Exponent in M of the Z error, sparse graph
    paper: -0.58
    measure: sparse_m.z_rate
    criterion: *rate
    note: Fitted over M > 32, where the paper says that the decay starts.
  - id: z_rate_theory
    where: Proposition 4.4
    claim: The Z error falls as 1/√M (exponent, dense graph)
    paper: -0.5
    measure: dense_m.z_rate
    criterion: *rate
    cause: >-
      The rate is asymptotic, and the fit starts near the fewest runs that determine Z. Over the
      upper half of the range of M the exponent is {dense_m.late_z_rate:.2f}.
  - id: crossing_dense
    where: Figure 5
    claim: M at which the Z error falls under ε₀, dense graph
    paper: 300
    measure: dense_m.crossing
    criterion: *sample
    cause: >-
      Our system has a smaller ε₀, {dense_m.epsilon_0:.2g}. Our Z error falls under the paper's
      ε₀ at M = {dense_m.paper_crossing:.0f}.
  - id: crossing_sparse
    where: Figure 5
    claim: M at which the Z error falls under ε₀, sparse graph
    paper: 54
    measure: sparse_m.crossing
    criterion: *sample
    note: >-
      For our own ε₀. Our Z error falls under the paper's at M = {sparse_m.paper_crossing:.0f}.
  - id: recovery_dense
    where: Figure 5
    claim: M from which 9 in 10 fits have exact types, dense graph
    paper: 300
    measure: dense_m.onset
    criterion: *sample
    cause: >-
      The paper dates recovery from the crossing of ε₀, which is sufficient but not necessary. Our
      types are already exact with a Z error {dense_m.slack:.1f} times ε₀.
  - id: recovery_sparse
    where: Figure 5
    claim: M from which 9 in 10 fits have exact types, sparse graph
    paper: 54
    measure: sparse_m.onset
    criterion: *sample
    cause: >-
      The paper dates recovery from the crossing of ε₀, which is sufficient but not necessary. Our
      types are already exact with a Z error {sparse_m.slack:.1f} times ε₀.
  - id: epsilon_0_dense
    where: Section 5.2
    claim: ε₀ of the dense system
    paper: 0.0147
    measure: dense_m.epsilon_0
    criterion: *sample
    cause: >-
      The paper's value implies z_min = {stated.dense_z_min:.2g}, well above its a₀ v_min. Our graph
      has edges near the floor a₀, and z_min = {dense_m.z_min:.2g}.
  - id: epsilon_0_sparse
    where: Section 5.2
    claim: ε₀ of the sparse system
    paper: 0.0835
    measure: sparse_m.epsilon_0
    criterion: *sample
    cause: >-
      The paper's value implies z_min = {stated.sparse_z_min:.2g}, well above its a₀ v_min. Our graph
      has edges near the floor a₀, and z_min = {sparse_m.z_min:.2g}.
  - id: sparse_needs_fewer
    where: Figure 5
    claim: The sparse graph needs fewer runs than the dense one (ratio)
    paper: under 1
    measure: graphs_m.sparse_over_dense
    criterion: {at_most: 0.99}
  - id: exact_under_epsilon_0
    where: Proposition 4.11
    claim: Types are exact whenever the Z error is under ε₀ (share of such fits)
    paper: 1
    measure: graphs_m.exact_when_covered
    criterion: {at_least: 1}
    note: "{graphs_m.n_covered} fits meet the condition."
  - id: graph_follows_z
    where: Section 5.2
    claim: With exact types, the graph error falls at Z's rate (difference of exponents)
    paper: 0
    measure: sparse_m.graph_rate_gap
    criterion: *rate
  - id: kernel_follows_z
    where: Section 5.2
    claim: With exact types, the kernel error falls at Z's rate (difference of exponents)
    paper: 0
    measure: sparse_m.kernel_rate_gap
    criterion: *rate
  - id: trajectory_falls_early
    where: Section 5.2
    claim: The trajectory error falls before the types are exact (exponent over inexact fits)
    paper: negative
    measure: dense_m.unrecovered_trajectory_rate
    criterion: {at_most: -0.25}
  - id: z_same_for_both_graphs
    where: Section 5.2
    claim: The Z error is the same on both graphs (largest relative gap over M > 32)
    paper: 0
    measure: graphs_m.z_gap
    criterion: {at_most: 0.1}
  - id: complete_rate
    where: Figure 8
    claim: Exponent in M of the Z error, known complete graph
    paper: -0.57
    measure: complete_m.z_rate
    criterion: *rate
  - id: complete_kernel_follows_z
    where: Figure 8
    claim: Its kernel error falls at Z's rate (difference of exponents)
    paper: 0
    measure: complete_m.kernel_rate_gap
    criterion: *rate
  - id: complete_needs_fewer
    where: Figure 8
    claim: A known complete graph needs far fewer runs than an unknown dense one (ratio)
    paper: well under 1
    measure: graphs_m.complete_over_dense
    criterion: {at_most: 0.5}
    note: >-
      Recovery starts at M = {complete_m.onset:.0f}, against {dense_m.onset:.0f} for the dense graph
      and {sparse_m.onset:.0f} for the sparse one.

  # Convergence in N
  - id: exact_at_every_n
    where: Section 5.3
    claim: Types are exact at every N (share of fits)
    paper: 1
    measure: sparse_n.exact
    criterion: {at_least: 1}
  - id: time_in_n
    where: Figure 6
    claim: Exponent in N of the computing time, unknown sparse graph
    paper: 2
    measure: sparse_n.time
    criterion: *order
    timed: true
    cause: >-
      Fixed costs dominate our smallest fits, and Gram matrices, which cost N³, our largest. Over the
      upper half of the range of N the exponent is {sparse_n.large_time:.2f}.
  - id: trajectory_in_n
    where: Figure 6
    claim: Exponent in N of the trajectory error
    paper: 0.77
    measure: sparse_n.trajectory
    criterion: *order
    cause: >-
      While it is small this error follows Z's Frobenius error, whose exponent is
      {sparse_n.frobenius:.2f}. Larger errors saturate: under stronger noise the exponent is
      {noisy_n.trajectory:.2f}.
  - id: frobenius_in_n
    where: Figure 6
    claim: Exponent in N of Z's Frobenius error
    paper: 1
    measure: sparse_n.frobenius
    criterion: *order
  - id: z_in_n
    where: Figure 6
    claim: Exponent in N of Z's (2,∞) error
    paper: 0.08
    measure: sparse_n.z
    criterion: *order
    note: >-
      The paper credits sparsity, but the complete graph gives {complete_n.z:.2f}.
  - id: graph_in_n
    where: Figure 6
    claim: Exponent in N of the graph error
    paper: 0.2
    measure: sparse_n.graph
    criterion: *order
  - id: kernel_in_n
    where: Figure 6
    claim: Exponent in N of the kernel error
    paper: -0.59
    measure: sparse_n.kernel
    criterion: *order
  - id: complete_frobenius_in_n
    where: Figure 6
    claim: Exponent in N of Z's Frobenius error, known complete graph
    paper: 1
    measure: complete_n.frobenius
    criterion: *order
  - id: complete_kernel_grows
    where: Figure 6
    claim: On the known complete graph the kernel error grows with N (exponent)
    paper: positive
    measure: complete_n.kernel
    criterion: {at_least: 0}
    cause: >-
      It depends on the weight of an edge, for which the paper gives several values. We use
      1/√(N − 1), as its row constraint demands. With 1/(N − 1) the signal fades as N grows, and
      the exponent is {averaged_n.kernel:.2f}.

  # Necessary sample size
  - id: necessary_m_linear
    where: Figure 7
    claim: The necessary M is roughly linear in N + K (R² of the line)
    paper: roughly linear
    measure: sample_size.total_r2
    criterion: {at_least: 0.5}
    note: >-
      The slope is {sample_size.total_slope:.2f}. N alone gives R² = {sample_size.agents_r2:.2f}.
  - id: necessary_m_counts_k
    where: Figure 7
    claim: K counts as much as N, as the sum N + K implies (ratio of their slopes)
    paper: 1
    measure: sample_size.slope_ratio
    criterion: *sample
    cause: >-
      Regressed apart, an agent costs {sample_size.agents_slope:.2f} runs and a basis function
      {sample_size.functions_slope:.2f}. The bound treats each agent alone, but the algorithm shares
      the kernels among all N: counting its unknowns predicts {sample_size.counted_ratio:.2f}.

  # Theory
  - id: sensing_bound
    where: Section 4.2
    claim: Z's Frobenius error obeys its bound (largest ratio, with the unstated constant as 1)
    paper: bounded
    measure: theory.sensing_ratio
    criterion: {at_most: 1}
  - id: factorization_bounds
    where: Theorem 4.13
    claim: The errors of η, the kernels and the graph obey their bounds (largest ratio)
    paper: at most 1
    measure: theory.factorization_ratio
    criterion: {at_most: 1}
    note: "{theory.n_applicable} fits meet the theorem's conditions."
  - id: restricted_isometry
    where: Assumption 4.3
    claim: With enough runs the sensing operator is a restricted isometry (upper bound on δ)
    paper: under 1
    measure: theory.least_delta
    criterion: {at_most: 0.5}
  - id: sharp_transition
    where: Section 1.2
    claim: The transition in θ_min and z_min is sharp (factor from 1 in 10 exact to 9 in 10)
    paper: sharp
    measure: theory.transition_width
    criterion: {at_most: 3}
