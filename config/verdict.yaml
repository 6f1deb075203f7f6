# What we say of the paper. Every number comes from the run, and every entry names the findings in
# the ledger that its words rest on. config/README.md explains the fields.
#
# The words must hold at any seed. So they rest on claims that are far from their criteria, and say
# no more of a close one than that it is not contradicted. The numbers beside them have the detail.

conclusion:
  - text: >-
      The paper's main results reproduce: its method recovers the graph, the types and the kernels. On
      unknown graphs the Z error falls with the runs M at the reported rate, and the errors change with
      the agents N in the reported ways.
    expects:
      agrees:
        - predator_prey_types
        - z_rate
        - frobenius_in_n
        - trajectory_grows_with_n
        - graph_grows_slowly
        - kernel_falls_with_n
      agrees or inconclusive: [z_in_n]
  - text: >-
      Two lesser statements are not borne out: the Z error grows slowly with N even without the sparsity
      that the paper credits, and a direct update of the kernels costs nearer K² than Table 2's K.
    expects:
      agrees: [complete_z_grows_slowly]
      contradicts: [cost_in_k]
      contradicts or inconclusive: [sparsity_slows_z]
  - text: >-
      The theory's bounds hold in our fits, but it has misprints, and we give a counterexample to the
      isometry that it assumes.
    expects:
      agrees:
        - sensing_bound
        - printed_factorization_bounds
        - exact_under_printed_epsilon_0
        - restricted_isometry_linear
      misprint: [epsilon_0_formula]
  - text: >-
      All this rests on systems of our own, since the paper's are unpublished. Our diffusion coefficient
      √(2σ) and sine coefficients N(0, 1)/k are the conventions of the authors' code for their earlier
      paper. Our default settings add ridges to Algorithms 1 and 5, a choice made after seeing results.
    expects:
      any: [predator_prey_types_as_printed, printed_sigma_z_error]

results:
  - where: Table 3
    shows: [table3_predator_prey]
    paper: >-
      One predator-prey fit has a Z error of {paper.table3_z_error} and a graph error of
      {paper.table3_graph_error}. In it, post-processing lowers every error.
    ours: >-
      The medians are {ours.table3_z_error:.2g} (Z) and {ours.table3_graph_error:.2g} (graph).
      Without ridges, post-processing lowers every error in {post_processing.n_lowered:.0f} of
      {post_processing.n_fits:.0f} exact fits, over both readings of σ.
    label: Reproduces
    finding: >-
      With our ridges, errors are of the reported size or smaller. Even without, post-processing can lower
      them all in a fit. Trajectory errors cannot be compared.
    expects:
      agrees: [post_processing_in_one_fit]
      &no_worse agrees or no worse than reported or better than reported:
        - table3_z_error
        - table3_graph_error
        - table3_kernel_1_error
        - table3_kernel_2_error
        - table3_kernel_3_error
        - table3_kernel_4_error
        - table3_final_z_error
        - table3_final_graph_error
        - table3_final_kernel_1_error
        - table3_final_kernel_2_error
        - table3_final_kernel_3_error
        - table3_final_kernel_4_error
        - printed_sigma_z_error
      not comparable: [table3_trajectory_error, table3_final_trajectory_error]
  - where: Figure 4
    shows: [fig4_predator_prey]
    paper: >-
      That fit has exact types, though its Z error is above ε₀.
    ours: >-
      Exact in {predator_prey.n_exact:.0f} of {predator_prey.n_fits:.0f} fits; without
      ridges, in {no_ridge.n_exact:.0f}. The Z error is typically
      {ours.epsilon_0_not_necessary:.1f} times ε₀.
    label: Reproduces
    finding: Most predator-prey fits recover every edge and type.
    expects:
      agrees:
        [predator_prey_types, table3_type_error, table3_final_type_error, epsilon_0_not_necessary]
      agrees or inconclusive: [predator_prey_types_as_printed]
  - where: Figure 5
    shows: [fig5_convergence_m]
    paper: >-
      The Z error's exponent in M is {paper.z_rate}. Types are exact from M ≈ {paper.recovery_dense}
      (dense) and {paper.recovery_sparse} (sparse).
    ours: >-
      The exponent is {ours.z_rate}. Types are exact from M = {ours.recovery_dense:.0f} and
      {ours.recovery_sparse:.0f}. The thresholds ε₀ belong to each system, and cannot be compared.
    label: Reproduces
    finding: The Z error falls with M at the reported rate, and a sparse graph needs fewer runs.
    expects:
      agrees: [z_rate, sparse_needs_fewer, trajectory_falls_early]
      agrees or inconclusive: [graph_follows_z, kernel_follows_z, z_same_for_both_graphs]
      *no_worse : [recovery_dense, recovery_sparse]
      not comparable: [crossing_dense, crossing_sparse, epsilon_0_dense, epsilon_0_sparse]
  - where: Figure 6
    shows: [fig6_convergence_n]
    paper: >-
      Exponents in N are {paper.trajectory_in_n} (trajectory), {paper.z_in_n} (Z, thanks to sparsity),
      {paper.graph_in_n} (graph) and {paper.kernel_in_n} (kernel). On a complete graph the kernel
      error grows. Time grows as N².
    ours: >-
      Exponents are {ours.trajectory_in_n:.2f} (trajectory), {ours.z_in_n:.2f} (Z),
      {ours.graph_in_n:.2f} (graph) and {ours.kernel_in_n:.2f} (kernel). A complete graph gives
      {averaged_n.z:.2f} (Z) and {ours.averaged_kernel_grows:.2f} (kernel) with the printed weight 1/(N
      − 1), but {complete_n.z:.2f} and {ours.complete_kernel_grows:.2f} with rows of unit norm.
    label: Reproduces in part
    finding: >-
      Errors change with N in the reported ways, but the Z error grows slowly without sparsity too. On a
      complete graph the kernel error depends on a weight that is misprinted. Run times cannot be compared.
    expects:
      agrees:
        - frobenius_in_n
        - complete_frobenius_in_n
        - trajectory_grows_with_n
        - graph_grows_slowly
        - kernel_falls_with_n
        - complete_z_grows_slowly
      agrees or inconclusive:
        - exact_at_every_n
        - trajectory_in_n
        - z_in_n
        - graph_in_n
        - kernel_in_n
        - averaged_kernel_grows
      contradicts or inconclusive: [sparsity_slows_z]
      not comparable: [complete_kernel_grows, time_in_n]
  - where: Figure 7
    shows: [fig7_sample_size]
    paper: The necessary M is roughly linear in N + K.
    ours: >-
      An agent costs {ours.necessary_m_grows_with_n} runs, and a basis function
      {ours.necessary_m_grows_with_k}.
    label: Reproduces in part
    finding: A line in N + K fits, but mostly through N, since K has the smaller coefficient.
    expects:
      agrees: [necessary_m_linear, necessary_m_grows_with_n, necessary_m_less_with_k]
      agrees or inconclusive: [necessary_m_grows_with_k]
  - where: Figure 8
    shows: [fig8_complete_graph]
    paper: >-
      On a known complete graph the Z error's exponent in M is {paper.complete_rate}, and far fewer runs
      are needed.
    ours: >-
      The exponent is {ours.complete_rate}. Types are exact from M = {complete_m.onset:.0f}, or
      {averaged_m.onset:.0f} with the printed weight, against Figure 5's {dense_m.onset:.0f} and
      {sparse_m.onset:.0f}.
    label: Reproduces
    finding: >-
      With rows of unit norm, the Z error falls at the reported rate, and fewer runs are needed than
      on an unknown dense graph.
    expects:
      agrees: [complete_rate, complete_needs_fewer]
      agrees or inconclusive: [complete_kernel_follows_z, averaged_rate]
      any: [averaged_needs_fewer]
  - where: Algorithm 7
    shows: [extra_complete_search]
    paper: On a known complete graph, a search finds Q. No result is shown.
    ours: >-
      Types are exact from M = {algorithm_7.onset:.0f}, and from {algorithm_7.usual_onset:.0f} with Q given.
    label: Holds in our fits
    finding: With true thresholds and enough runs, the search finds Q and the types.
    expects:
      agrees: [algorithm_7_recovers]
  - where: Sections 3.1 and 3.4
    shows: [extra_variants, extra_three_way]
    paper: >-
      Too high a rank, known types and known kernels all work. Three-way ALS ends in poor minima. No
      result is shown.
    ours: >-
      Those three are exact from M = {high_rank.onset:.0f}, {known_types.onset:.0f} and
      {known_kernels.onset:.0f}. With ample runs, three-way ALS has wrong types in
      {ours.three_way_misses_types:.0%} of fits.
    label: Holds in our fits
    finding: >-
      Too high a rank, known types and known kernels all recover the system. Three-way ALS ends with
      worse kernels than the three stages.
    expects:
      agrees:
        [high_rank_recovers, known_types_recover, known_kernels_recover, three_way_is_suboptimal]
      agrees or inconclusive: [three_way_misses_types]
  - where: Table 2
    shows: [table2_complexity]
    paper: An update of the kernels has a cost linear in K.
    ours: >-
      The exponent in K is {ours.cost_in_k:.2f} for operations, and {cost_in_k.timed:.1f} for CPU time.
    label: Does not reproduce
    finding: >-
      Solved directly, an update of the kernels has a cost nearer K² than K. The paper counts the design
      matrix's entries, and not the solve.
    expects:
      contradicts: [cost_in_k]
  - where: Assumption 4.3
    shows: [extra_bounds]
    paper: >-
      With enough runs, the isometry constant δ is as small as wanted. The paper leaves the proof open.
    ours: >-
      For ψ(r) = r, δ tends to (N − 1)/(N + 1). For sines it tends to {isometry.sines_limit:.2f},
      {isometry.long_limit:.2f} and {isometry.short_limit:.2f} on intervals of length {isometry.side:g},
      {isometry.long_side:g} and {isometry.short_side:g}.
    label: Counterexample of ours
    finding: >-
      The isometry fails for ψ(r) = r and for splines. Sines escape that over whole periods.
    expects:
      agrees: [restricted_isometry_linear, restricted_isometry_sines]
      contradicts: [restricted_isometry_splines, restricted_isometry_other_sines]
  - where: Proposition 4.4
    shows: [extra_bounds]
    paper: The Z error is at most of order 1/√M, up to a logarithm.
    ours: The exponent in M is {ours.z_rate_theory}.
    label: Holds in our fits
    finding: The Z error falls at least as fast as its bound (see errata 2 to 4).
    expects:
      agrees: [z_rate_theory]
  - where: Proposition 4.11
    paper: A Z error under ε₀ gives exact types.
    ours: >-
      Types are exact in {ours.exact_under_printed_epsilon_0:.0%} of the
      {graphs_m.n_under_printed:.0f} fits under the printed ε₀.
    label: Holds in our fits
    finding: >-
      With true thresholds, a Z error under ε₀ gave exact types, but ε₀ is misprinted (errata 5 and 11).
    expects:
      agrees: [exact_under_printed_epsilon_0]
      misprint: [epsilon_0_formula]
  - where: Theorem 4.13
    shows: [extra_bounds]
    paper: The Z error bounds the errors of the graph and the kernels.
    ours: >-
      In {bounds.n_applicable:.0f} fits, errors reach at most {ours.printed_factorization_bounds:.1%} of
      the printed bounds.
    label: Holds in our fits
    finding: The errors stay far under their bounds, but the graph's is misprinted (errata 6 and 7).
    expects:
      agrees: [printed_factorization_bounds]

# The results above, and docs/departures.md, cite these by number.
errata:
  - where: Remarks 1.2 and 2.3; Section 2.1
    printed: a complete graph's weight as 1/(N − 1) and as 1/N, and rows of unit norm
    right: >-
      the same weight throughout; rows of unit norm need 1/√(N − 1)
    reason: N − 1 weights of 1/(N − 1) have a squared norm of 1/(N − 1).
    effect: >-
      The kernel error's exponent in Figure 6: {ours.averaged_kernel_grows:.2f} with
      1/(N − 1), and {ours.complete_kernel_grows:.2f} with unit rows.
    expects:
      agrees or inconclusive: [averaged_kernel_grows]
      not comparable: [complete_kernel_grows]
  - where: Section 4.2, the noise
    printed: σ_ε = σ √Δt
    right: σ_ε = σ / √Δt
    reason: The forcing over a step is σ √Δt, and a velocity divides it by Δt.
    effect: The bounds on the Z error grow by a factor of 1/Δt. No rate changes.
  - where: Section 4.2, the data
    printed: b = Ẋ + ε = ⟨B, Z⟩
    right: b = ⟨B, Z⟩ + ε
    reason: As printed, b has no noise. Theorem B.3 has the right form.
    effect: Nothing else.
  - where: Proposition 4.4
    printed: the regulariser ‖uᵀu − c cᵀ‖²
    right: ¼ ‖uᵀu − cᵀc‖²
    reason: uᵀu is Q × Q, and c cᵀ is K × K. Appendix B.1 has the right form.
    effect: The objective is undefined unless K = Q. No algorithm uses it.
  - where: Section 4.3, ε₀
    printed: z_min θ_min / 2π
    right: z_min θ_min / (2π + θ_min)
    reason: That is the solution of Proposition 4.7's condition, πε / (z_min − ε) ≤ θ_min / 2.
    effect: >-
      Proposition 4.11 uses this ε₀. Section 5.1's {paper.epsilon_0_value} follows the right formula;
      the printed one gives {ours.epsilon_0_formula:.3g}.
    expects:
      agrees: [epsilon_0_value]
      misprint: [epsilon_0_formula]
  - where: Theorem 4.13, the graph's first term
    printed: ε / v_min
    right: √E ε / v_min, for a graph with E edges
    reason: The proof has the Frobenius error of Z there, and ε bounds only each row.
    effect: The same term in the simplified bound that follows the theorem.
  - where: Theorem 4.13, the graph's second term
    printed: v_min² in the denominator
    right: v_min⁴
    reason: The proof multiplies 1/v_min² by the bound on η, which has another 1/v_min².
    effect: >-
      With erratum 6, the printed bound can fail for weak kernels. The simplified one has v_min⁴.
  - where: Section 2.2, the drift
    printed: ψ(Xⁱ − Xʲ)
    right: ψ(Xʲ − Xⁱ)
    reason: The model and the sensing tensor both have the second.
    effect: As printed, every radial kernel would change its sign.
  - where: Sections 1.2 and 2.4
    printed: Zᵢ as N × K, c as Q × K, and A as (N − 1) × Q
    right: (N − 1) × K, K × Q and N × Q
    reason: Zᵢ has a row for each other agent, c a column for each type, and A a row for each agent.
    effect: Nothing else.
  - where: Algorithms 2 and 3
    printed: δz₀, and Θ_max in Algorithm 3
    right: z₀ and Θ₀
    reason: Neither δ nor Θ_max is an input.
    effect: Which rows count as edges, and when the search stops.
  - where: Propositions 4.4 and 4.11
    printed: a unique minimiser; that Algorithm 3 gives the true types
    right: unique at rank at most Q; if it succeeds, with thresholds in the ranges of 4.6 and 4.7
    reason: Theorem B.2 has the limit on rank, and Remark 4.9 allows that K-means can fail.
    effect: Only the two statements.
  - where: Algorithm 1; Remark 3.1
    printed: Z = u c; Z = (uS)(S⁻¹c)ᵀ
    right: Z = u cᵀ; Z = (uS)(S⁻¹cᵀ)
    reason: c is K × Q.
    effect: Nothing else.
  - where: Algorithms 6 and 7
    printed: c as the centres of the clusters
    right: the centres divided by the weight of an edge
    reason: A row of Z is a weight times a kernel.
    effect: The size of every kernel on a complete graph, unless its weights are 1.

questions:
  - where: The noise
    text: >-
      Does the “viscosity σ” give a diffusion coefficient of √(2σ), as in the code of the earlier paper?
      Our Z error in Table 3 is then {ours.table3_z_error:.2g}, against the paper's {paper.table3_z_error}.
      With the σ of equation 1.1 it is {ours.printed_sigma_z_error:.2g}. The two readings differ by a factor
      of {stated.predator_prey_forcing:.0f} there, and of {stated.fourier_forcing:.0f} in Figures 5 to 8.
  - where: The complete graph
    text: Which weight do Figures 6, 7 and 8 use (erratum 1)?
  - where: Regularisation
    text: >-
      Do Algorithms 1 and 5 use a ridge, a pseudo-inverse or early stopping? With none,
      {no_ridge.n_exact:.0f} of our {no_ridge.n_fits:.0f} predator-prey fits have exact types
      ({as_printed.n_exact:.0f} at the printed σ), and post-processing lowers every error in
      {no_ridge.all_lowered:.0%} of those ({as_printed.all_lowered:.0%} at the printed σ).
  - where: The trajectory error
    text: >-
      Section 5 gives two unequal definitions: an L² norm divided by T, and a sum of norms divided by L.
      The second gives us {ours.table3_trajectory_error:.2g}, against the paper's
      {paper.table3_trajectory_error}. Dividing that sum by T, which the paper does not print, gives
      {predator_prey.trajectory_per_time:.2g}. Which does Table 3 use?
  - where: The systems
    text: >-
      Could the graphs and kernels be published, and are errors taken in an orthonormal basis? The
      paper's ε₀ for the dense graph implies z_min = {stated.dense_z_min:.2g}; ours, with the same least
      weight, has {dense_m.z_min:.2g}.
  - where: The solver
    text: Which least-squares solver has the cost in Table 2, and the times in Figure 6?
  - where: Assumption 4.3
    text: >-
      Is it meant for every orthonormal basis? If so, ψ(r) = r is a counterexample. Figure 7 is cited in
      its support, but uses splines and, at its largest N and K, too few runs for any operator to be an
      isometry.

checks:
  - label: Post-processing
    shows: [extra_table3_variants]
    finding: >-
      With our ridges, post-processing lowers the median Z error. Without them it often raises some
      error, since a kernel is free where its edges have no data.
    ours: >-
      The ratio for Z is {ours.post_processing_lowers_z}. The worst of all errors has a ratio of
      {ours.post_processing_helps}, and {ours.post_processing_as_printed} without ridges. Every error falls
      in {predator_prey.all_lowered:.0%} of the exact fits, and {no_ridge.all_lowered:.0%} without.
    expects:
      agrees: [post_processing_lowers_z]
      contradicts or inconclusive: [post_processing_as_printed]
      any: [post_processing_helps, post_processing_printed_sigma]
  - label: Corrected formulas
    finding: Our fits also obey the theory as we correct it.
    ours: >-
      Types are exact in all {graphs_m.n_covered:.0f} fits under the corrected ε₀. The Z error reaches
      {ours.sensing_bound:.0%} of its bound, with the unstated constant as 1, and the other errors
      {ours.factorization_bounds:.1%} of theirs.
    expects:
      agrees: [epsilon_0_value, exact_under_epsilon_0, sensing_bound, factorization_bounds]
  - label: Rows of unit norm
    finding: On a complete graph with weights 1/√(N − 1), the kernel error falls as N grows.
    ours: The exponent is {ours.complete_kernel_grows}.
    expects:
      not comparable: [complete_kernel_grows]
  - label: Without sparsity
    finding: On a complete graph too, the Z error grows more slowly than √N.
    ours: The exponent is {ours.complete_z_grows_slowly}, at the weight where it is larger.
    expects:
      agrees: [complete_z_grows_slowly]
  - label: N against K
    finding: A basis function costs fewer runs than an agent.
    ours: >-
      The ratio is {ours.necessary_m_less_with_k}. All agents share the kernels, and counting unknowns
      predicts {sample_size.counted_ratio:.2f}.
    expects:
      agrees: [necessary_m_less_with_k]
      any: [necessary_m_counts_k]
  - label: Isometry on a line
    finding: >-
      Assumption 4.3 fails in its own setting, since all of an agent's pairs share its position. For
      ψ(r) = r the features' covariance is a multiple of I + 11ᵀ, with eigenvalues 1 and N, so δ tends to
      (N − 1)/(N + 1). No basis that spans r can do better. Sines escape over whole periods, where they average to zero.
    ours: >-
      The formula gives {isometry.linear_derived:.3f}. At M = {isometry.most_runs:,.0f}, δ is
      {isometry.linear:.3f} for ψ(r) = r, and at least {ours.restricted_isometry_splines:.3f} for splines
      ({isometry.splines_earlier:.3f} at {isometry.earlier_runs:,.0f}). For sines it is at least
      {isometry.short_sines:.2f} on an interval of length {isometry.short_side:g}, at least
      {isometry.long_sines:.2f} at {isometry.long_side:g}, and at most {ours.restricted_isometry_sines:.3f} at
      {isometry.side:g}; by quadrature, the limits are {isometry.short_limit:.2f}, {isometry.long_limit:.2f}
      and {isometry.sines_limit:.2f}. Gaussian matrices have at most {isometry.gaussian:.3f}.
    expects:
      agrees: [restricted_isometry_linear, restricted_isometry_sines]
      contradicts: [restricted_isometry_splines, restricted_isometry_other_sines]
  - label: Isometry in the experiments
    finding: Figure 5's operator is an isometry at its largest M. Figures 4 and 7 have too few runs to tell.
    ours: >-
      In Figure 5, δ lies between {isometry.convergence_m:.2f} and {ours.restricted_isometry_figure_5:.2f}.
      At the sizes of Figures 4 and 7, even Gaussian matrices have at least
      {isometry.predator_prey_gaussian:.2f} and {isometry.sample_size_gaussian:.2f}; the splines there
      have {isometry.predator_prey:.2f} and {isometry.sample_size:.2f}.
    expects:
      agrees: [restricted_isometry_figure_5]
      not comparable: [restricted_isometry]
  - label: Sharpness
    shows: [extra_phase_transition]
    finding: >-
      By a measure that we chose after seeing results, nothing speaks against a sharp transition in
      θ_min and z_min.
    ours: From 1 exact fit in 10 to 9 takes a factor of {ours.sharp_transition}.
    expects:
      agrees or inconclusive: [sharp_transition]
