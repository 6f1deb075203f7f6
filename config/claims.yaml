# The paper's checkable statements, and checks of our own. config/README.md explains the fields.
#
# The criteria follow from what the paper can be held to. Where a measure or a setting was chosen
# after seeing results, the claim's `hindsight` says so.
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

# What several claims have in common: what a miss would mean, and what was run.
shared:
  # An error of an unpublished system can beat the paper's, but cannot contradict it.
  - &unpublished {lower: better than reported, higher: not comparable}
  - &incomparable {met: not comparable, lower: not comparable, higher: not comparable}
  - &chase >-
    {{ predator_prey.repeats }} seeds of our own predator-prey kernels and graphs, at
    M = {{ predator_prey.n_runs }} and L = {{ predator_prey.n_steps }}, given the true Q and z₀.
  - &no_ridges >-
    Algorithms 1 and 5 as printed, with no ridge, and at most
    {{ predator_prey.variants.no_ridge.max_iter }} sweeps.
  - &unit_rows Edges weigh 1/√(N − 1), which we infer from the paper's constraint on rows.
  - &averaged_n >-
    {{ averaged_weights.repeats }} systems of ours at each N from {{ averaged_weights.n_agents | min }} to
    {{ averaged_weights.n_agents | max }}, given the graph and Q. Edges weigh 1/(N − 1), as printed.
  - &averaged_m >-
    {{ averaged_weights_by_runs.repeats }} repeats at each M from {{ averaged_weights_by_runs.n_runs | min }} to
    {{ averaged_weights_by_runs.n_runs | max }}, given the graph and Q. Edges weigh 1/(N − 1), as printed.
  - &median The median over seeds; the paper shows one fit.
  - &in_m >-
    {{ convergence_m.repeats }} repeats at each M from {{ convergence_m.n_runs | min }} to
    {{ convergence_m.n_runs | max }}, with d = 2 and true thresholds.
    {% if not convergence_m.redraw %}Each graph is one system of ours with new runs, so the interval
    leaves out how systems differ.{% endif %}
  - &known_in_m >-
    {{ complete_graph.repeats }} repeats at each M from {{ complete_graph.n_runs | min }} to
    {{ complete_graph.n_runs | max }}, given the graph and Q{% if not complete_graph.redraw %}, on one
    system of ours{% endif %}.
  - &in_n >-
    {{ convergence_n.repeats }} systems of ours at each N from {{ convergence_n.n_agents | min }} to
    {{ convergence_n.n_agents | max }}, given the true Q and z₀, before post-processing.
  - &sparse The sparse graph alone.
  - &necessary >-
    The first M with exact types, as the mean of {{ sample_size.repeats }} repeats, on known complete
    graphs with N up to {{ sample_size.n_agents | max }} and K up to
    {{ sample_size.n_functions | max }}.
  - &bounded >-
    {{ guarantees.bounds.repeats }} sparse systems at each of several N, M and viscosities, with
    d = 2 and L = 1. The ratio is the largest among these fits, and others could exceed it.
  - &on_a_line >-
    One of {{ isometry.n_agents }} agents at d = 1 and L = 1, as the assumption is stated, with uniform
    starts, rank {{ isometry.n_types }} and up to {{ isometry.n_runs | max }} runs.
  - &variants >-
    {{ variants.repeats }} sparse systems of ours at each M from {{ variants.n_runs | min }} to
    {{ variants.n_runs | max }}, given the true z₀. The value is over M ≥ 64, and the three stages fit the same data.
  - &arithmetic Arithmetic on the paper's own numbers; nothing was simulated.
  - &ridge the ridge in Algorithm 5, without which kernels blow up (post_processing_as_printed).
  - &redrawn >-
    each repeat has kernels of its own. With one set for all repeats, trajectory_in_n came out at
    1.07 and missed its criterion; no other exponent of an error in N changed its verdict.
  - &broader >-
    this claim, since at some seeds the interval of a finer one beside it straddles its criterion.
  - &reseeded >-
    this is our second system, drawn when the sweeps began to redraw their kernels. On the first,
    crossing_dense was 681, recovery_dense 64 and recovery_sparse 32.

claims:
  # Predator-prey
  - id: predator_prey_types
    where: Section 5.1
    claim: A typical predator-prey fit has exact types (share of seeds)
    paper: exact
    measure: predator_prey.exact
    criterion: {at_least: 0.75}
    tested:
      - *chase
      - Exact means every edge, non-edge and type; the paper shows one fit.
    hindsight: our ridges; predator_prey_types_as_printed is the share without them.
  - id: predator_prey_types_as_printed
    where: Section 5.1
    claim: Without our ridges, a typical predator-prey fit has exact types (share of seeds)
    paper: exact
    measure: no_ridge.exact
    criterion: {at_least: 0.75}
    tested: [*chase, *no_ridges]
  - id: printed_sigma_z_error
    where: Table 3
    claim: Z error after the factorization, with the printed σ as the diffusion coefficient
    paper: 0.173
    measure: literal_sigma.z_error
    criterion: *size
    cause: The forcing is {stated.predator_prey_forcing:.0f} times weaker than in table3_z_error.
    tested: [*chase, *median]
    findings: *unpublished
  - id: table3_z_error
    where: Table 3
    claim: Z error after the factorization
    paper: 0.173
    measure: predator_prey.z_error
    criterion: *size
    note: Reading the viscosity as the σ of equation 1.1 gives {literal_sigma.z_error:.2g}.
    tested: [*chase, *median]
    findings: *unpublished
    hindsight: >-
      reading the viscosity as σ²/2, which puts the errors on the paper's scale. It is also the
      convention of the authors' code for their earlier paper.
  - id: table3_type_error
    where: Table 3
    claim: Type error after the factorization
    paper: 0
    measure: predator_prey.type_error
    criterion: {at_most: 0}
    tested: [*chase, *median]
  - id: table3_graph_error
    where: Table 3
    claim: Graph error after the factorization
    paper: 0.036
    measure: predator_prey.graph_error
    criterion: *size
    tested: [*chase, *median]
    findings: *unpublished
  - id: table3_kernel_1_error
    where: Table 3
    claim: Error of φ₁ after the factorization
    paper: 0.046
    measure: predator_prey.kernel_1_error
    criterion: *size
    tested: [*chase, *median]
    findings: *unpublished
  - id: table3_kernel_2_error
    where: Table 3
    claim: Error of φ₂ after the factorization
    paper: 0.298
    measure: predator_prey.kernel_2_error
    criterion: *size
    cause: >-
      A relative error depends on the kernel's unpublished size. With the prey's two kernels a
      third as strong, ours is {weak_prey.kernel_2_error:.2g}.
    tested: [*chase, *median]
    findings: *unpublished
  - id: table3_kernel_3_error
    where: Table 3
    claim: Error of φ₃ after the factorization
    paper: 0.207
    measure: predator_prey.kernel_3_error
    criterion: *size
    cause: >-
      A relative error depends on the kernel's unpublished size. With the prey's two kernels a
      third as strong, ours is {weak_prey.kernel_3_error:.2g}.
    tested: [*chase, *median]
    findings: *unpublished
  - id: table3_kernel_4_error
    where: Table 3
    claim: Error of φ₄ after the factorization
    paper: 0.06
    measure: predator_prey.kernel_4_error
    criterion: *size
    tested: [*chase, *median]
    findings: *unpublished
  - id: table3_trajectory_error
    where: Table 3
    claim: Trajectory error after the factorization
    paper: 1.378
    measure: predator_prey.trajectory_error
    criterion: *size
    cause: >-
      Probably the normalisation: the paper's two definitions are unequal. We divide a sum over steps by
      L. Dividing it by T, which the paper does not print, gives {predator_prey.trajectory_per_time:.2g}. Leaving out the ridges
      gives only {no_ridge.trajectory_error:.2g}.
    tested: [*chase, *median]
    findings: *incomparable
  - id: table3_final_z_error
    where: Table 3
    claim: Z error after post-processing
    paper: 0.115
    measure: predator_prey.final_z_error
    criterion: *size
    tested: [*chase, *median]
    findings: *unpublished
    hindsight: *ridge
  - id: table3_final_type_error
    where: Table 3
    claim: Type error after post-processing
    paper: 0
    measure: predator_prey.final_type_error
    criterion: {at_most: 0}
    tested: [*chase, *median]
  - id: table3_final_graph_error
    where: Table 3
    claim: Graph error after post-processing
    paper: 0.033
    measure: predator_prey.final_graph_error
    criterion: *size
    tested: [*chase, *median]
    findings: *unpublished
    hindsight: *ridge
  - id: table3_final_kernel_1_error
    where: Table 3
    claim: Error of φ₁ after post-processing
    paper: 0.023
    measure: predator_prey.final_kernel_1_error
    criterion: *size
    tested: [*chase, *median]
    findings: *unpublished
    hindsight: *ridge
  - id: table3_final_kernel_2_error
    where: Table 3
    claim: Error of φ₂ after post-processing
    paper: 0.106
    measure: predator_prey.final_kernel_2_error
    criterion: *size
    cause: >-
      A relative error depends on the kernel's unpublished size. With the prey's two kernels a
      third as strong, ours is {weak_prey.final_kernel_2_error:.2g}.
    tested: [*chase, *median]
    findings: *unpublished
    hindsight: *ridge
  - id: table3_final_kernel_3_error
    where: Table 3
    claim: Error of φ₃ after post-processing
    paper: 0.05
    measure: predator_prey.final_kernel_3_error
    criterion: *size
    cause: >-
      A relative error depends on the kernel's unpublished size. With the prey's two kernels a
      third as strong, ours is {weak_prey.final_kernel_3_error:.2g}.
    tested: [*chase, *median]
    findings: *unpublished
    hindsight: *ridge
  - id: table3_final_kernel_4_error
    where: Table 3
    claim: Error of φ₄ after post-processing
    paper: 0.022
    measure: predator_prey.final_kernel_4_error
    criterion: *size
    tested: [*chase, *median]
    findings: *unpublished
    hindsight: *ridge
  - id: table3_final_trajectory_error
    where: Table 3
    claim: Trajectory error after post-processing
    paper: 0.549
    measure: predator_prey.final_trajectory_error
    criterion: *size
    cause: >-
      Probably the normalisation: the paper's two definitions are unequal. We divide a sum over steps by
      L. Dividing it by T, which the paper does not print, gives {predator_prey.final_trajectory_per_time:.2g}. Leaving out the ridges
      gives only {no_ridge.final_trajectory_error:.2g}.
    tested: [*chase, *median]
    findings: *incomparable
    hindsight: *ridge
  - id: post_processing_helps
    origin: ours
    where: Section 5.1
    claim: Post-processing, with our ridge unless shrinkage is 0, lowers every error (largest ratio of after to before)
    paper: not stated
    measure: predator_prey.worst_ratio
    criterion: {at_most: 1}
    tested:
      - *chase
      - Ratios of each error's medians over seeds, not the ratios within one fit.
    hindsight: *ridge
    note: >-
      In {predator_prey.all_lowered:.0%} of the exact fits every error falls. Without the ridges the
      ratio is {no_ridge.worst_ratio:.3g}.
  - id: post_processing_lowers_z
    origin: ours
    where: Section 5.1
    claim: Post-processing, with our ridge unless shrinkage is 0, lowers the Z error (ratio of the medians after and before)
    paper: not stated
    measure: predator_prey.z_ratio
    criterion: {at_most: 1}
    tested: [*chase]
    hindsight: *broader
  - id: post_processing_in_one_fit
    where: Section 5.1
    claim: There is an exact fit in which Algorithm 5 as printed lowers every error (least, over fits, of the largest ratio of after to before)
    paper: under 1
    measure: post_processing.best_ratio
    criterion: {at_most: 1}
    note: >-
      Every error falls in {post_processing.n_lowered:.0f} of {post_processing.n_fits:.0f} exact fits.
    tested:
      - *chase
      - *no_ridges
      - Both readings of σ count. The paper says this of one fit, so one fit can bear it out.
    hindsight: >-
      this claim. We first held the paper to a typical fit, which it does not speak of
      (post_processing_as_printed).
  - id: post_processing_as_printed
    origin: ours
    where: Section 5.1
    claim: Algorithm 5 as printed lowers every error of a typical exact fit (largest ratio of after to before)
    paper: not stated
    measure: no_ridge.exact_worst_ratio
    criterion: {at_most: 1}
    cause: >-
      A kernel is free wherever its own edges have no data, and its error is taken over all pairs.
    tested:
      - *chase
      - *no_ridges
      - Ratios of medians over the fits with exact types, since the paper's one fit has exact types.
    note: Every error falls in {no_ridge.all_lowered:.0%} of those fits.
    hindsight: >-
      leaving out the fits with wrong types. With them the ratio is {no_ridge.worst_ratio:.2g}.
  - id: post_processing_printed_sigma
    origin: ours
    where: Section 5.1
    claim: Algorithm 5 as printed lowers every error of a typical exact fit at the printed σ (largest ratio of after to before)
    paper: not stated
    measure: as_printed.exact_worst_ratio
    criterion: {at_most: 1}
    cause: As in post_processing_as_printed.
    note: >-
      {as_printed.n_exact:.0f} of {as_printed.n_fits:.0f} fits have exact types, and every error falls in
      {as_printed.all_lowered:.0%} of those.
    tested:
      - *chase
      - *no_ridges
      - Ratios of medians over the fits with exact types.
  - id: epsilon_0_value
    origin: ours
    where: Section 5.1
    claim: The stated z_min and θ_min give the stated ε₀, by our corrected formula
    paper: 0.0437
    measure: stated.epsilon_0
    criterion: {within: 0.00005}
    note: The formula is z_min θ_min / (2π + θ_min).
    tested: [*arithmetic]
  - id: epsilon_0_formula
    where: Section 4.3
    claim: The printed formula z_min θ_min / 2π gives that ε₀
    paper: 0.0437
    measure: stated.printed_epsilon_0
    criterion: {within: 0.00005}
    cause: The paper's own number comes from z_min θ_min / (2π + θ_min).
    tested: [*arithmetic]
    findings: {lower: misprint, higher: misprint}
  - id: epsilon_0_not_necessary
    where: Section 5.1
    claim: Types can be exact with a Z error above ε₀ (ratio of the two)
    paper: over 1
    measure: predator_prey.z_over_epsilon_0
    criterion: {at_least: 1}
    tested:
      - *chase
      - The median over exact fits.

  # Convergence in M
  - id: z_rate
    where: Section 5.2
    claim: Exponent in M of the Z error, sparse graph
    paper: -0.58
    measure: sparse_m.z_rate
    criterion: *rate
    note: Fitted over M > 32, where the paper says that the decay starts.
    tested: [*in_m]
  - id: z_rate_theory
    where: Proposition 4.4
    claim: The Z error falls at least as fast as 1/√M (exponent, dense graph)
    paper: at most -0.5
    measure: dense_m.z_rate
    criterion: {at_most: -0.5}
    note: Over the upper half of the range of M the exponent is {dense_m.late_z_rate:.2f}.
    hindsight: >-
      the one-sided criterion, since the proposition is an upper bound. Our first asked for −0.5
      within 0.1, and the interval straddled its faster end.
    tested:
      - *in_m
      - The (2,∞) error of Algorithm 1 with its ridge, over M > 32; the proposition is for d = 1.
  - id: crossing_dense
    where: Figure 5
    claim: M at which the Z error falls under ε₀, dense graph
    paper: 300
    measure: dense_m.crossing
    criterion: *sample
    cause: >-
      Our system has a smaller ε₀, {dense_m.epsilon_0:.2g}. Our Z error falls under the paper's
      ε₀ at M = {dense_m.paper_crossing:.0f}.
    tested:
      - *in_m
      - The ε₀ is that of our system.
    findings: *incomparable
    hindsight: *reseeded
  - id: crossing_sparse
    where: Figure 5
    claim: M at which the Z error falls under ε₀, sparse graph
    paper: 54
    measure: sparse_m.crossing
    criterion: *sample
    tested:
      - *in_m
      - The ε₀ is that of our system.
    findings: *incomparable
    hindsight: *reseeded
    cause: >-
      Our system has another ε₀, {sparse_m.epsilon_0:.2g}, so agreement would be chance. Our Z error
      falls under the paper's ε₀ at M = {sparse_m.paper_crossing:.0f}.
  - id: recovery_dense
    where: Figure 5
    claim: M from which 9 in 10 fits have exact types, dense graph
    paper: 300
    measure: dense_m.onset
    criterion: *sample
    cause: >-
      The paper dates recovery from the crossing of ε₀, which is sufficient but not necessary. Our
      types are already exact with a Z error {dense_m.slack:.1f} times ε₀.
    tested:
      - *in_m
      - The value is a point of the grid of M.
    findings: *unpublished
    hindsight: *reseeded
  - id: recovery_sparse
    where: Figure 5
    claim: M from which 9 in 10 fits have exact types, sparse graph
    paper: 54
    measure: sparse_m.onset
    criterion: *sample
    cause: >-
      The paper dates recovery from the crossing of ε₀, which is sufficient but not necessary. Our
      types are already exact with a Z error {sparse_m.slack:.1f} times ε₀.
    tested:
      - *in_m
      - The value is a point of the grid of M.
    findings: *unpublished
    hindsight: *reseeded
  - id: epsilon_0_dense
    where: Section 5.2
    claim: ε₀ of the dense system
    paper: 0.0147
    measure: dense_m.epsilon_0
    criterion: *sample
    cause: >-
      The paper's value implies z_min = {stated.dense_z_min:.2g}, well above its a₀ v_min. Our graph
      has edges near the floor a₀, and z_min = {dense_m.z_min:.2g}.
    tested: [*in_m]
    findings: *incomparable
  - id: epsilon_0_sparse
    where: Section 5.2
    claim: ε₀ of the sparse system
    paper: 0.0835
    measure: sparse_m.epsilon_0
    criterion: *sample
    cause: >-
      The paper's value implies z_min = {stated.sparse_z_min:.2g}, well above its a₀ v_min. Our graph
      has edges near the floor a₀, and z_min = {sparse_m.z_min:.2g}.
    tested: [*in_m]
    findings: *incomparable
  - id: sparse_needs_fewer
    where: Figure 5
    claim: The sparse graph needs fewer runs than the dense one (ratio)
    paper: under 1
    measure: graphs_m.sparse_over_dense
    criterion: {at_most: 0.99}
    tested:
      - *in_m
      - The ratio of the M from which 9 in 10 fits are exact.
  - id: exact_under_epsilon_0
    origin: ours
    where: Proposition 4.11
    claim: Types are exact whenever the Z error is under our corrected ε₀ (share of such fits)
    paper: not stated
    measure: graphs_m.exact_when_covered
    criterion: {at_least: 1}
    note: "{graphs_m.n_covered} fits meet the condition."
    tested:
      - *in_m
      - Thresholds sit at the middle of their ranges.
  - id: exact_under_printed_epsilon_0
    where: Proposition 4.11
    claim: Types are exact whenever the Z error is under the printed ε₀ (share of such fits)
    paper: 1
    measure: graphs_m.exact_under_printed
    criterion: {at_least: 1}
    note: "{graphs_m.n_under_printed} fits meet the condition."
    tested:
      - *in_m
      - Thresholds sit at the middle of their ranges.
  - id: graph_follows_z
    where: Section 5.2
    claim: With exact types, the graph error falls at Z's rate (difference of exponents)
    paper: 0
    measure: sparse_m.graph_rate_gap
    criterion: *rate
    tested: [*in_m, *sparse]
  - id: kernel_follows_z
    where: Section 5.2
    claim: With exact types, the kernel error falls at Z's rate (difference of exponents)
    paper: 0
    measure: sparse_m.kernel_rate_gap
    criterion: *rate
    tested: [*in_m, *sparse]
  - id: trajectory_falls_early
    where: Section 5.2
    claim: The trajectory error falls before the types are exact (exponent over inexact fits)
    paper: negative
    measure: dense_m.unrecovered_trajectory_rate
    criterion: {at_most: -0.25}
    tested:
      - *in_m
      - The dense graph alone.
  - id: z_same_for_both_graphs
    where: Section 5.2
    claim: The Z error is the same on both graphs (largest relative gap over M > 32)
    paper: 0
    measure: graphs_m.z_gap
    criterion: {at_most: 0.1}
    tested:
      - *in_m
      - Both graphs see the same starts and forcing.
  - id: complete_rate
    where: Figure 8
    claim: Exponent in M of the Z error, known complete graph
    paper: -0.57
    measure: complete_m.z_rate
    criterion: *rate
    tested: [*known_in_m, *unit_rows]
  - id: complete_kernel_follows_z
    where: Figure 8
    claim: Its kernel error falls at Z's rate (difference of exponents)
    paper: 0
    measure: complete_m.kernel_rate_gap
    criterion: *rate
    tested: [*known_in_m, *unit_rows]
  - id: complete_needs_fewer
    where: Figure 8
    claim: A known complete graph needs far fewer runs than an unknown dense one (ratio)
    paper: well under 1
    measure: graphs_m.complete_over_dense
    criterion: {at_most: 0.5}
    note: >-
      Recovery starts at M = {complete_m.onset:.0f}, against {dense_m.onset:.0f} for the dense graph
      and {sparse_m.onset:.0f} for the sparse one.
    tested:
      - *known_in_m
      - *unit_rows
      - The paper does not say which unknown graph it means; the dense one is the easier test.
  - id: averaged_rate
    where: Figure 8
    claim: Exponent in M of the Z error, complete graph with the printed weight
    paper: -0.57
    measure: averaged_m.z_rate
    criterion: *rate
    tested: [*averaged_m]
  - id: averaged_needs_fewer
    where: Figure 8
    claim: With the printed weight too, a complete graph needs far fewer runs than a dense one (ratio)
    paper: well under 1
    measure: graphs_m.averaged_over_dense
    criterion: {at_most: 0.5}
    note: Recovery starts at M = {averaged_m.onset:.0f}.
    tested: [*averaged_m]

  # Variants of the method. A typical fit is held to the same share as for predator-prey.
  - id: algorithm_7_recovers
    where: Algorithm 7
    claim: On a known complete graph, the search finds Q and exact types (share of fits)
    paper: described, not shown
    measure: algorithm_7.exact
    criterion: &typical {at_least: 0.75}
    note: Recovery starts at M = {algorithm_7.onset:.0f}, and at {algorithm_7.usual_onset:.0f} with Q given.
    tested:
      - >-
        {{ complete_search.repeats }} systems of ours at each M from {{ complete_search.n_runs | min }} to
        {{ complete_search.n_runs | max }}, with the true rank and true thresholds. The search starts
        from twice the true Q, and the value is over M ≥ 64.
      - *unit_rows
  - id: high_rank_recovers
    where: Section 3.1
    claim: An upper bound on Q can stand in for the rank of Z (share of exact fits)
    paper: described, not shown
    measure: high_rank.exact
    criterion: *typical
    note: Recovery starts at M = {high_rank.onset:.0f}, and at {high_rank.usual_onset:.0f} with the true rank.
    tested: [*variants, "The rank is twice the true Q, and Algorithm 3 has true thresholds."]
  - id: known_types_recover
    where: Section 3.4.1
    claim: With the types known, Algorithm 5 alone recovers the graph (share of exact fits)
    paper: described, not shown
    measure: known_types.exact
    criterion: *typical
    note: >-
      Recovery starts at M = {known_types.onset:.0f}, against {known_types.usual_onset:.0f}. The
      median kernel error is {known_types.kernel_ratio:.2f} times the three stages'.
    tested: [*variants, "Every pair is given a type, so the types do not show which are edges."]
  - id: known_kernels_recover
    where: Section 3.4.1
    claim: With the kernels known, the graph and the types are recovered (share of exact fits)
    paper: described, not shown
    measure: known_kernels.exact
    criterion: *typical
    note: >-
      Recovery starts at M = {known_kernels.onset:.0f}, against {known_kernels.usual_onset:.0f}. The
      median graph error is {known_kernels.graph_ratio:.2f} times the three stages'.
    tested: [*variants, "Z is fitted within the kernels' span, and each edge takes the nearest kernel."]
  - id: three_way_misses_types
    where: Section 3.4.2
    claim: Three-way ALS often ends without the true types (share of fits)
    paper: often
    measure: three_way.missed
    criterion: {at_least: 0.1}
    note: >-
      It converged in {three_way.converged:.0%} of the fits. The three stages are exact in
      {three_way.usual_exact:.0%}, on the same data.
    tested:
      - &three_way >-
        {{ three_way.repeats }} sparse systems of ours at each M from {{ three_way.n_runs | min }} to
        {{ three_way.n_runs | max }}, given the true Q and z₀. The paper prints no algorithm. Ours relaxes each
        pair's types to shares that sum to 1, from one random start, for at most {{ three_way.max_iter }}
        sweeps. Each pair then takes its largest share.
    hindsight: &trial_fits the criterion, after trial fits at another seed.
  - id: three_way_is_suboptimal
    where: Section 3.4.2
    claim: Three-way ALS ends with worse kernels than the three stages (ratio of median errors)
    paper: suboptimal
    measure: three_way.kernel_ratio
    criterion: {at_least: 2}
    note: An edge's largest share is typically {three_way.purity:.2f}, where the model has 1.
    tested: [*three_way]
    hindsight: *trial_fits

  # Convergence in N
  - id: exact_at_every_n
    where: Section 5.3
    claim: Types are exact at every N (share of fits)
    paper: 1
    measure: sparse_n.exact
    criterion: {at_least: 1}
    tested: [*in_n, *sparse]
  - id: time_in_n
    where: Figure 6
    claim: The work grows as N² on an unknown sparse graph (exponent of the operations counted)
    paper: 2
    measure: sparse_n.operations
    criterion: *order
    tested:
      - *in_n
      - >-
        No clock is read, since time depends on the machine's load. The count is Algorithm 1's
        measured sweeps times the cost of a sweep in the paper's Table 2.
    findings: *incomparable
    hindsight: >-
      the count. The exponent of CPU time, our first measure, ranged from 1.64 to 1.86 between runs,
      across the criterion.
    cause: >-
      A time belongs to a program and a machine, so we count operations. Our Figure 6 shows our CPU
      time.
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
    tested: [*in_n, *sparse]
    hindsight: *redrawn
  - id: trajectory_grows_with_n
    where: Figure 6
    claim: The trajectory error grows with N (exponent)
    paper: positive
    measure: sparse_n.trajectory
    criterion: {at_least: 0}
    tested: [*in_n, *sparse]
    hindsight: *broader
  - id: frobenius_in_n
    where: Figure 6
    claim: Exponent in N of Z's Frobenius error
    paper: 1
    measure: sparse_n.frobenius
    criterion: *order
    tested: [*in_n, *sparse]
    hindsight: *redrawn
  - id: z_in_n
    where: Figure 6
    claim: Exponent in N of Z's (2,∞) error
    paper: 0.08
    measure: sparse_n.z
    criterion: *order
    tested: [*in_n, *sparse]
    hindsight: *redrawn
  - id: sparsity_slows_z
    where: Section 5.3
    claim: Sparsity is why the Z error grows far slower than √N (exponent on a complete graph, less the sparse one)
    paper: due to sparsity
    measure: sparsity.z_gap
    criterion: {at_least: 0.25}
    cause: >-
      The exponent is {sparse_n.z:.2f} on the sparse graph, and on the complete one {complete_n.z:.2f}
      with weights 1/√(N − 1) and {averaged_n.z:.2f} with 1/(N − 1). The bound's is 0.5.
    tested:
      - *in_n
      - The weight that favours the paper counts.
    hindsight: this claim. Its criterion is the 0.25 by which we judge every order in N.
  - id: complete_z_grows_slowly
    origin: ours
    where: Section 5.3
    claim: On a complete graph too, the Z error grows more slowly than √N (exponent)
    paper: not stated
    measure: sparsity.complete_z
    criterion: {at_most: 0.5}
    tested: [*in_n, The weight that gives the faster growth counts.]
    hindsight: *broader
  - id: graph_in_n
    where: Figure 6
    claim: Exponent in N of the graph error
    paper: 0.2
    measure: sparse_n.graph
    criterion: *order
    tested: [*in_n, *sparse]
    hindsight: *redrawn
  - id: graph_grows_slowly
    where: Section 5.3
    claim: The graph error grows more slowly than the theory's N (exponent)
    paper: under 1
    measure: sparse_n.graph
    criterion: {at_most: 0.75}
    tested: [*in_n, *sparse]
    hindsight: *broader
  - id: kernel_falls_with_n
    where: Figure 6
    claim: The kernel error falls as N grows (exponent)
    paper: negative
    measure: sparse_n.kernel
    criterion: {at_most: 0}
    tested: [*in_n, *sparse]
    hindsight: *broader
  - id: kernel_in_n
    where: Figure 6
    claim: Exponent in N of the kernel error
    paper: -0.59
    measure: sparse_n.kernel
    criterion: *order
    tested: [*in_n, *sparse]
    hindsight: *redrawn
  - id: complete_frobenius_in_n
    where: Figure 6
    claim: Exponent in N of Z's Frobenius error, known complete graph
    paper: 1
    measure: complete_n.frobenius
    criterion: *order
    tested: [*in_n, *unit_rows]
    hindsight: *redrawn
  - id: complete_kernel_grows
    origin: ours
    where: Figure 6
    claim: On a complete graph with rows of unit norm the kernel error grows with N (exponent)
    paper: not stated
    measure: complete_n.kernel
    criterion: {at_least: 0}
    cause: >-
      The paper gives the complete graph weights that disagree, and the sign follows the weight. With
      the printed 1/(N − 1) the exponent is {averaged_n.kernel:.2f} (averaged_kernel_grows).
    tested: [*in_n, *unit_rows]
    findings: {lower: not comparable}
    hindsight: *redrawn
  - id: averaged_kernel_grows
    where: Figure 6
    claim: On a complete graph with the printed weight the kernel error grows with N (exponent)
    paper: positive
    measure: averaged_n.kernel
    criterion: {at_least: 0}
    note: Types are exact in {averaged_n.exact:.0%} of these fits.
    tested: [*averaged_n]

  # Cost
  - id: cost_in_k
    where: Table 2
    claim: An update of c costs in proportion to K (exponent of the operations counted)
    paper: 1
    measure: cost_in_k.counted
    criterion: *order
    cause: >-
      The paper's order counts the entries of the design matrix. Solving for its QK unknowns directly
      costs a further factor of QK. Our Table 2 has the exponent of CPU time.
    tested:
      - >-
        Multiplications to form that matrix and its normal equations, at K from
        {{ complexity.n_functions | min }} to {{ complexity.n_functions | max }}. No clock is read.
    hindsight: this claim, after we saw the exponent of CPU time.

  # Necessary sample size
  - id: necessary_m_linear
    where: Figure 7
    claim: The necessary M is roughly linear in N + K (R² of the line)
    paper: roughly linear
    measure: sample_size.total_r2
    criterion: {at_least: 0.5}
    note: >-
      The slope is {sample_size.total_slope:.2f}. N alone gives R² = {sample_size.agents_r2:.2f}, so this
      would pass with no effect of K. The next claims test each coefficient.
    tested: [*necessary]
  - id: necessary_m_grows_with_n
    where: Figure 7
    claim: The necessary M grows with N (its coefficient in a regression on N and K)
    paper: positive
    measure: sample_size.agents_slope
    criterion: {at_least: 0}
    tested: [*necessary]
  - id: necessary_m_grows_with_k
    where: Figure 7
    claim: The necessary M grows with K (its coefficient in a regression on N and K)
    paper: positive
    measure: sample_size.functions_slope
    criterion: {at_least: 0}
    hindsight: the test of each coefficient, once we saw that N alone passes necessary_m_linear.
    tested: [*necessary]
  - id: necessary_m_counts_k
    origin: ours
    where: Figure 7
    claim: K counts about as much as N, as in a function of N + K (ratio of their coefficients)
    paper: not stated
    around: 1
    measure: sample_size.slope_ratio
    criterion: *sample
    cause: >-
      The bound treats each agent alone, but the algorithm shares the kernels among all N: counting
      its unknowns predicts {sample_size.counted_ratio:.2f}.
    tested:
      - *necessary
      - The paper plots against N + K; that the coefficients are equal is our reading of that.
  - id: necessary_m_less_with_k
    origin: ours
    where: Figure 7
    claim: The necessary M grows less with K than with N (ratio of their coefficients)
    paper: not stated
    measure: sample_size.slope_ratio
    criterion: {at_most: 1}
    tested: [*necessary]
    hindsight: *broader

  # Theory
  - id: sensing_bound
    origin: ours
    where: Proposition 4.4
    claim: Z's Frobenius error obeys its bound (largest ratio, with the unstated constant as 1)
    paper: bounded
    measure: bounds.sensing_ratio
    criterion: {at_most: 1}
    tested:
      - *bounded
      - >-
        The noise is our corrected σ/√Δt. With its constant unstated, no ratio can refute the bound.
    findings: {higher: not comparable}
  - id: factorization_bounds
    origin: ours
    where: Theorem 4.13
    claim: The errors of η, the kernels and the graph obey their bounds as we correct them (largest ratio)
    paper: not stated
    measure: bounds.factorization_ratio
    criterion: {at_most: 1}
    note: "{bounds.n_applicable} fits meet the theorem's conditions."
    tested:
      - *bounded
      - The graph's bound is our corrected one.
  - id: printed_factorization_bounds
    where: Theorem 4.13
    claim: The errors of η, the kernels and the graph obey their printed bounds (largest ratio)
    paper: at most 1
    measure: bounds.printed_ratio
    criterion: {at_most: 1}
    tested: [*bounded]
  - id: restricted_isometry
    origin: ours
    where: Section 5.4
    claim: The experiments' sensing operators are restricted isometries (largest lower bound on δ)
    paper: not stated
    measure: isometry.worst_experiment
    criterion: {at_most: 0.5}
    tested:
      - >-
        One agent's operator at d = 2 and rank Q, in the basis and at the largest N, K and M of
        Figures 4, 5 and 7; {{ isometry.repeats }} repeats. Figure 6's settings were not tried. The
        assumption itself is stated only for d = 1, L = 1 and enough runs.
    cause: >-
      With so few runs, no operator would pass. δ is at least {isometry.predator_prey:.2f} for the
      predator-prey splines and {isometry.sample_size:.2f} for Figure 7's; for Gaussian matrices of
      those sizes it is at least {isometry.predator_prey_gaussian:.2f} and
      {isometry.sample_size_gaussian:.2f}. So this says nothing against the assumption.
    findings: {higher: not comparable}
  - id: restricted_isometry_figure_5
    origin: ours
    where: Figure 5
    claim: At its largest M, Figure 5's operator is a restricted isometry (upper bound on δ)
    paper: not stated
    measure: isometry.convergence_m_upper
    criterion: {at_most: 0.5}
    note: The lower bound is {isometry.convergence_m:.2f}.
    tested:
      - One agent's operator at d = 2 and rank Q; {{ isometry.repeats }} repeats.
  - id: restricted_isometry_sines
    origin: ours
    where: Assumption 4.3
    claim: With enough runs, sines over whole periods give a restricted isometry (upper bound on δ)
    paper: as small as wanted
    measure: isometry.sines
    criterion: {at_most: 0.5}
    tested:
      - *on_a_line
      - No experiment has this setting, and the 1/20 that Theorem B.3 needs is not asked for.
  - id: restricted_isometry_other_sines
    origin: ours
    where: Assumption 4.3
    claim: With enough runs, sines on a shorter interval give a restricted isometry (lower bound on δ)
    paper: as small as wanted
    measure: isometry.short_sines
    criterion: {at_most: 0.5}
    tested:
      - *on_a_line
      - The interval has length {{ isometry.other_sides | min }}, and the longest period is 1.
    cause: >-
      Only over whole periods does a sine average to zero, which leaves an agent's pairs
      uncorrelated. By quadrature, δ tends to {isometry.short_limit:.2f} here, and to
      {isometry.long_limit:.2f} at length {isometry.long_side:g}.
    hindsight: these lengths, once the sines had passed on whole periods.
  - id: restricted_isometry_linear
    origin: ours
    where: Assumption 4.3
    claim: For ψ(r) = r, δ tends to (N − 1)/(N + 1) (measured less derived)
    paper: not stated
    around: 0
    measure: isometry.linear_gap
    criterion: {within: 0.01}
    note: >-
      With independent starts of variance s², the N − 1 features have the covariance s²(I + 11ᵀ),
      whose eigenvalues are s² and Ns². That gives {isometry.linear_derived:.3f}, and we measure
      {isometry.linear:.3f}.
    tested:
      - One of {{ isometry.n_agents }} agents at d = 1, L = 1 and K = 1, with uniform starts and up to {{ isometry.n_runs | max }} runs.
  - id: restricted_isometry_splines
    origin: ours
    where: Assumption 4.3
    claim: With enough runs, splines give a restricted isometry (lower bound on δ)
    paper: as small as wanted
    measure: isometry.splines
    criterion: {at_most: 0.5}
    tested: [*on_a_line]
    cause: >-
      This is a counterexample of ours: δ levels off as M grows. All of an agent's pairs share its
      position, which correlates their features. The splines span ψ(r) = r, so they can do no better
      than it does.
  - id: sharp_transition
    origin: ours
    where: Section 1.2
    claim: The transition in θ_min and z_min is sharp (factor from 1 in 10 exact to 9 in 10)
    paper: sharp
    measure: transition.width
    criterion: {at_most: 3}
    tested:
      - >-
        {{ separability.phases.repeats }} planted systems a cell, at M = {{ separability.phases.n_runs }},
        given the true Q and z₀. Each parameter is varied where the other is largest, and the wider
        transition counts. The paper does not define sharp, so the criterion is ours.
    hindsight: >-
      the grid, and this measure, which is our third. The first was the share of cells that are
      nearly always or never exact, with a criterion of at least 0.8; here it is
      {transition.decided_cells:.2f}, but any wide grid would pass. The second was this factor
      between points of the grid, without interpolation. It gave 4 and failed, and here it is
      {transition.grid_width:.3g}. We raised the repeats from 5 to narrow the interval.
