# Every figure and table: the files that it is made from, and its caption for the appendix and the
# report. Captions are Jinja templates over each experiment's settings. The module that makes an
# entry has the entry's name, unless it says otherwise.
figures:
  fig1_assignment:
    title: "Figure 1: From types to assignment matrices"
    inputs: [data/assignment.csv]
    caption: >-
      The paper's example of a type matrix, and the assignment matrices that the library computes
      from its first two rows. Each row of an assignment matrix marks the type of one source. No
      agent acts on itself, so the diagonal is left out.
  fig2_separability:
    title: "Figure 2: When types can be told apart"
    inputs: [data/separability_rows.csv]
    caption: >-
      Rows of the estimated Z in whitened coordinates, marked by their true type, from fits with
      K = 2, N = {{ separability.n_agents }} and M = {{ separability.panels.n_runs }} at viscosity
      {{ separability.panels.viscosity }}. Rays are the true kernels. The first system is well
      separated, the second has a small angle between kernels, and the third has weak edges. The
      threshold z₀ is half the true z_min. The bottom row enlarges the origin.
  fig3_trajectories:
    title: "Figure 3: A predator-prey run"
    inputs: [data/predator_prey_tracks.csv]
    caption: >-
      One run of {{ predator_prey.n_predators }} predators and {{ predator_prey.n_prey }} prey, with
      each agent's path so far. The method sees only the top row. The bottom row reveals the roles.
  fig4_predator_prey:
    title: "Figure 4: The predator-prey estimate"
    inputs: [data/predator_prey_graph.csv, data/predator_prey_kernels.csv]
    caption: >-
      The fit at the configured seed, from M = {{ predator_prey.n_runs }} runs of
      L = {{ predator_prey.n_steps }} steps, given the true Q and a threshold z₀ of half the true
      z_min. Predators are agents 1 to {{ predator_prey.n_predators }}. The graph is the one after
      post-processing, and type 0 is no edge. Positive kernels attract. In grey, each on its own
      scale, are the densities of distance over all pairs (ρ) and over the edges of that type.
  fig5_convergence_m:
    title: "Figure 5: Convergence in the number of runs"
    inputs: [data/convergence_m.csv]
    caption: >-
      Unknown graphs on N = {{ convergence_m.n_agents | join(", ") }} agents, with least weights
      {{ convergence_m.floors.dense }} (dense) and {{ convergence_m.floors.sparse }} (sparse). Lines
      are means of {{ convergence_m.repeats }} repeats, and bands run from the 10% to the 90%
      quantile. Z has the true rank. Algorithm 3 finds the number of types, with its three
      thresholds taken from the true system. As in the paper, a wrong number or a failed search
      scores a kernel error of 1000; the graph error averages the searches that succeeded. The rate
      is fitted over M > 32. Exact means that every edge, non-edge and type is right. Purple lines
      are the paper's, for its own systems; its slopes are drawn at an arbitrary height.
  fig6_convergence_n:
    title: "Figure 6: Scaling with the number of agents"
    inputs: [data/convergence_n.csv, data/averaged_weights.csv]
    caption: >-
      M = {{ convergence_n.n_runs | join(", ") }} runs of L = {{ convergence_n.n_steps }} steps,
      given the true Q and, for the sparse graph, a threshold z₀ of half the true z_min. Lines are
      means over {{ convergence_n.repeats }} systems, with bands from the 10% to the 90% quantile.
      The complete graphs are known, and have the weight that the paper's rows of unit norm imply (b)
      and the one that it prints (c). A dotted power law is fitted only where it is within a factor
      of 1.3 of every mean. The paper's slope is drawn at an arbitrary height. Graph and kernel errors are relative, and
      are taken before post-processing. Time is for the whole fit on one core, and depends on
      the machine and its load.
  fig7_sample_size:
    title: "Figure 7: The necessary number of runs"
    inputs: [data/sample_size.csv]
    caption: >-
      Known complete graphs with Q = {{ sample_size.n_types }} given and L = 1. (a) The first M with
      exact types for each N and K, as the mean of {{ sample_size.repeats }} repeats. A cell in
      which some repeat never succeeded would be a cross at the top, and is left out of the line.
      The paper gives no slope, so the purple line is its Assumption 4.3 with a fitted constant.
      (b) The same points against N. The ledger tests the coefficients of N and K apart. (c) All trials, pooled over cells with the same N + K.
  fig8_complete_graph:
    title: "Figure 8: Convergence on a known complete graph"
    inputs: [data/complete_graph.csv]
    caption: >-
      As Figure 5, with the graph and Q given, and weights 1/√(N − 1). Algorithm 6 needs no thresholds, and its cluster
      centres are the kernels. The kernel error is relative, and the others absolute.
  extra_bounds:
    title: "Extra 1: The theory against measurement"
    inputs: [data/bounds.csv, data/isometry.csv]
    caption: >-
      (a) The sensing bound, with its unstated constant set to 1, and (b to d) the bounds of Theorem
      4.13, with the graph's as we correct it, for the fits that meet its conditions.
      Each point is a fit of a sparse system, given the
      true Q and z₀, at viscosities from {{ guarantees.bounds.viscosity | min }} to
      {{ guarantees.bounds.viscosity | max }}. (e) The RIP constant of one agent's operator. Lines
      are at rank {{ isometry.n_types }} for {{ isometry.n_agents }} agents at d = 1 and L = 1, on an
      interval of length {{ "%g" % isometry.side }} unless another is named, beside Gaussian matrices of the same
      size. The longest period of the sines is 1, and ψ(r) = r has rank 1. Single points are the experiments' own settings at their
      largest M. Markers are lower bounds, the worst case that local search finds from random starts.
      Dashed lines are upper bounds, which lift the limit on rank.
  extra_phase_transition:
    title: "Extra 2: The transition in separation"
    inputs: [data/phase_transition.csv]
    caption: >-
      Exact recovery in {{ separability.phases.repeats }} fits a cell, with
      N = {{ separability.n_agents }} and M = {{ separability.phases.n_runs }}, given the true
      Q = {{ separability.phases.n_types }} and a threshold z₀ of half the true z_min. The theory's
      sufficient condition holds only above and to the right of the line.
  extra_comparison_m:
    module: extra_comparison
    title: "Extra 3: Four methods against the number of runs"
    inputs: [data/comparison_m.csv]
    caption: >-
      All methods fit the same data in the true basis, at N = {{ comparison_m.n_agents | join(", ") }}
      and L = {{ comparison_m.n_steps }}, on {{ comparison_m.repeats }} systems of each kind. The
      paper's three stages are given the true Q and a threshold z₀ of half the true z_min, and so is
      their variant that starts from plain least squares. The joint method of this library finds Q
      and needs no threshold. The oracle knows every edge and type, and marks the limit; it is inexact
      only when it fits a weight of zero. Lines are
      means of the final errors, and bands run from the 10% to the 90% quantile.
  extra_comparison_noise:
    module: extra_comparison
    title: "Extra 4: Four methods against noise"
    inputs: [data/comparison_noise.csv]
    caption: >-
      As Extra 3, at M = {{ comparison_noise.n_runs | join(", ") }} with
      {{ comparison_noise.repeats }} repeats. The paper's viscosity is 0.0001.
  extra_inertia:
    title: "Extra 5: A flock with inertia, against noise and the number of runs"
    inputs: [data/inertia.csv]
    caption: >-
      Beyond the paper: {{ inertia.n_agents }} self-propelled agents on a random graph, where one
      type aligns and one attracts. A run has L = {{ inertia.n_steps }} steps of {{ inertia.dt }},
      integrated in finer ones, at a speed of about 1. The joint method is given the noisy positions
      and told only that the order is 2. (a) Every edge, non-edge and type is right. (b) Missed, false
      and mistyped edges, among {{ inertia.n_agents * (inertia.n_agents - 1) }} pairs. (c) The root
      mean square error of the accelerations on {{ inertia.test_runs }} new runs, relative to their
      size. Lines are means, and bands run from the 10% to the 90% quantile. All points share the same
      flocks, only {{ inertia.repeats }} of them, so the shares show a trend and are no estimate of a
      rate. The grid was chosen after trial fits, to span failure and success.
  extra_variants:
    module: extra_comparison
    title: "Extra 7: The variants of Sections 3.1 and 3.4.1"
    inputs: [data/variants.csv]
    caption: >-
      All fit the same data, at N = {{ variants.n_agents | join(", ") }} and
      L = {{ variants.n_steps }}, on {{ variants.repeats }} systems, and take their thresholds from the
      true system. The three stages find Q by Algorithm 3, from a Z of the true rank or of twice that.
      Known types go to Algorithm 5 alone, with a type for every pair.
      Lines are means of the final
      errors, and bands run from the 10% to the 90% quantile. A failed search has no graph error.
      Curves that coincide hide one another in (a).
  extra_complete_search:
    module: extra_sweep
    title: "Extra 6: Algorithm 7 on a known complete graph"
    inputs: [data/complete_search.csv]
    caption: >-
      Algorithm 6 is given Q. Algorithm 7 searches for it, with its two thresholds taken from the true
      system. Both cluster the same Z, of the true rank, so their Z and trajectory errors coincide.
      Lines are means over {{ complete_search.repeats }} systems with
      N = {{ complete_search.n_agents | join(", ") }}, and bands run from the 10% to the 90% quantile.
      As in the paper, a wrong Q scores a kernel error of 1000.
  extra_three_way:
    module: extra_sweep
    title: "Extra 8: The three-way ALS of Section 3.4.2"
    inputs: [data/three_way.csv]
    caption: >-
      Both methods fit the same {{ three_way.repeats }} systems with N = {{ three_way.n_agents | join(", ") }},
      given the true Q and z₀. Three-way ALS relaxes each pair's type to shares that sum to 1, and rounds
      them at the end, after at most {{ three_way.max_iter }} sweeps. The three stages' errors are before
      post-processing. Lines are means, and bands run from the 10% to the 90% quantile.

tables:
  table1_notation:
    title: "Table 1: Notation"
    caption: >-
      The paper's symbols and the library's names for them. The library keeps the pairs as two axes
      of length N, with zeros on the diagonal, where the paper stacks N(N − 1) rows.
  table2_complexity:
    title: "Table 2: The cost of Algorithm 1"
    inputs: [data/complexity.csv, data/complexity_sweeps.csv]
    caption: >-
      Exponents of CPU time, each measured by raising one size from M = {{ complexity.n_runs[0] }},
      N = {{ complexity.n_agents[0] }} and K = {{ complexity.n_functions[0] }}. The first three
      steps read the data in every sweep, as the paper assumes. Its orders count the entries of each
      design matrix; forming that matrix and its normal equations costs more in N and K.
      The library builds Gram matrices once where they fit in memory, and its sweeps then do not
      depend on M. The last rows are the number of sweeps to converge.
  table3_predator_prey:
    title: "Table 3: Predator-prey errors"
    inputs: [data/predator_prey.csv, claims.csv]
    caption: >-
      The paper's kernels are unpublished and ours are not the same, so only sizes can be compared.
      Fits are given the true Q and a threshold z₀ of half the true z_min, and have
      {{ "our ridges" if predator_prey.shrinkage else "no ridges" }} in Algorithms 1 and 5. Each has its
      own graph and runs. The trajectory error is over {{ predator_prey.test_runs }} new runs.
  extra_table3_variants:
    title: "Extra 9: Table 3 with intervals, without ridges, and at the printed σ"
    inputs: [data/predator_prey.csv, data/predator_prey_variants.csv]
    caption: >-
      The same systems and runs as in Table 3, given the true Q and z₀, with one change at a time.
      The printed σ takes the paper's viscosity as the diffusion coefficient, in place of √(2σ).
      Beneath each median are the ends of its 95% interval. Exact is the share of fits with every
      edge, non-edge and type right.

# For each sweep that no figure above shows. NAME stands for its name.
sweep:
  module: extra_sweep
  title: "Sweep: NAME"
  caption: >-
    Means of {{ NAME.repeats }} repeats with L = {{ NAME.n_steps }} at viscosity
    {{ NAME.viscosity | join(", ") }}, with bands from the 10% to the 90% quantile. The paper's
    method takes Q and its thresholds from the true system.
    {%- if "averaged" in NAME.graphs %} The averaged graph is known and complete, with weights
    1/(N − 1).{% endif %}
