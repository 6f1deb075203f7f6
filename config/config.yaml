# The paper's sizes. config/README.md explains every key.
results_dir: results
seed: 0
# A factor on our ridges in Algorithms 1 and 5. At 0, they run as printed in every experiment.
shrinkage: 1.0

# What every experiment uses unless its own section says otherwise.
defaults:
  dt: 0.1
  side: 2.0
  n_functions: 10
  n_types: 3
  # The paper's "viscosity". The diffusion coefficient is sigma = sqrt(2 * viscosity).
  viscosity: 1.0e-4
  tol: 1.0e-6
  max_iter: 200
  test_runs: 20

# The least weight a0 of each random graph.
floors: {dense: 0.05, sparse: 0.25}

# Figure 1.
assignment:
  types:
    - [0, 2, 3, 1, 1]
    - [1, 0, 1, 3, 2]
    - [2, 1, 0, 2, 3]
    - [1, 3, 3, 0, 3]
    - [2, 1, 1, 1, 0]

# Figure 2, and the phase diagram in theta_min and z_min.
separability:
  n_agents: 12
  floor: 0.3
  panels:
    n_runs: 32
    viscosity: 5.0e-4
    cases:
      - {theta_min: 1.0, z_min: 0.3}
      - {theta_min: 0.12, z_min: 0.3}
      - {theta_min: 1.0, z_min: 0.06}
  phases:
    n_types: 2
    n_runs: 64
    theta_min: [0.04, 0.06, 0.1, 0.16, 0.25, 0.4, 0.63, 1.0]
    z_min: [0.018, 0.028, 0.045, 0.07, 0.11, 0.18, 0.28]
    # Only the types are scored, and they settle long before Z does.
    tol: 2.0e-3
    repeats: 20

# Figures 3 and 4, and Table 3.
predator_prey:
  n_predators: 6
  n_prey: 4
  floor: 0.25
  side: 4.0
  n_runs: 20
  n_steps: 20
  viscosity: 1.0e-3
  observation_noise: 1.0e-3
  kernel_scales: [1.0, 1.0, 1.0, 1.0]
  max_iter: 1000
  repeats: 40
  # These trace the causes of differences from Table 3.
  variants:
    no_ridge: {shrinkage: 0.0, max_iter: 200}
    literal_sigma: {viscosity: 5.0e-7, max_iter: 200} # sigma = 0.001
    as_printed: {shrinkage: 0.0, viscosity: 5.0e-7, max_iter: 200} # Both of the above.
    weak_prey: {kernel_scales: [1.0, 0.33, 0.33, 1.0], max_iter: 200, repeats: 10}

# Figure 7.
sample_size:
  n_agents: [4, 6, 8, 10, 12, 14, 16]
  n_functions: [2, 4, 6, 8, 10]
  n_runs: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22]
  n_types: 2
  tol: 2.0e-3 # As for the phase diagram.
  max_iter: 100
  repeats: 8 # The paper has 3, which leave the sign of K's effect to chance.

# Table 2. One size varies at a time, with the others at their first value.
complexity:
  n_runs: [500, 1000, 2000]
  n_agents: [10, 14, 20, 28]
  n_functions: [8, 16, 32]
  n_steps: 5
  repeats: 2

# The bounds of Section 4, and the RIP constant.
guarantees:
  bounds:
    n_agents: [6, 12, 24]
    n_runs: [128, 512]
    viscosity: [1.0e-10, 1.0e-8, 1.0e-6, 1.0e-4]
    repeats: 3
  isometry:
    n_agents: 12
    n_runs: [64, 256, 1024, 4096, 16384, 65536]
    # Sines are tried again on intervals that are no whole number of their periods.
    other_sides: [0.5, 1.5]
    repeats: 3

# Beyond the paper: a flock with inertia, fitted at order 2.
inertia:
  n_agents: 6
  n_runs: [1, 4, 16]
  n_steps: 60
  observation_noise: [0.0, 0.03, 0.1]
  repeats: 3

sweeps:
  # Figure 5.
  convergence_m:
    graphs: [dense, sparse]
    methods: [three_stage_search]
    n_agents: [12]
    n_runs: [16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512, 724, 1024]
    n_steps: 1
    repeats: 10
    redraw: false
  # Figure 6.
  convergence_n:
    graphs: [sparse, complete]
    methods: [three_stage]
    n_agents: [4, 6, 8, 11, 16, 23, 32, 45, 64]
    n_runs: [100]
    n_steps: 10
    repeats: 8
    jobs: 2
  # Figure 8.
  complete_graph:
    graphs: [complete]
    methods: [three_stage]
    n_agents: [12]
    n_runs: [16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512, 724, 1024]
    n_steps: 1
    repeats: 10
    redraw: false
  # Algorithm 7, which must find Q on a known complete graph, beside Algorithm 6.
  complete_search:
    graphs: [complete]
    methods: [three_stage, three_stage_search]
    n_agents: [12]
    n_runs: [16, 23, 32, 64, 128, 256]
    n_steps: 1
    repeats: 8
  # The variants that Sections 3.1 and 3.4.1 describe, and that the paper does not show.
  variants:
    graphs: [sparse]
    methods: [three_stage_search, high_rank, known_kernels, known_types]
    n_agents: [12]
    n_runs: [8, 16, 32, 64, 128]
    n_steps: 1
    repeats: 8
  # Section 3.4.2. It converges slowly, and a fit that was cut off would show no local minimum.
  three_way:
    graphs: [sparse]
    methods: [three_stage, three_way]
    n_agents: [12]
    n_runs: [64, 128]
    n_steps: 1
    max_iter: 3000
    repeats: 6
    jobs: 2
  # The paper's method beside the joint method, plain least squares and an oracle.
  comparison_m:
    graphs: [sparse, dense]
    methods: [least_squares, three_stage, joint, oracle]
    n_agents: [12]
    n_runs: [10, 16, 24, 32, 64, 128]
    n_steps: 1
    repeats: 6
    jobs: 2
  comparison_noise:
    graphs: [sparse]
    methods: [least_squares, three_stage, joint, oracle]
    n_agents: [12]
    n_runs: [64]
    n_steps: 1
    viscosity: [1.0e-5, 1.0e-4, 1.0e-3, 3.0e-3, 1.0e-2]
    repeats: 6
  # Figures 6 and 8 again, with the weight 1/(N - 1) that the paper prints for a complete graph.
  averaged_weights:
    graphs: [averaged]
    methods: [three_stage]
    n_agents: [4, 6, 8, 11, 16, 23, 32, 45, 64]
    n_runs: [100]
    n_steps: 10
    repeats: 8
    jobs: 2
  averaged_weights_by_runs:
    graphs: [averaged]
    methods: [three_stage]
    n_agents: [12]
    n_runs: [16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512, 724, 1024]
    n_steps: 1
    repeats: 10
    redraw: false
  # This traces how the trajectory error of Figure 6 saturates.
  strong_noise:
    graphs: [sparse]
    methods: [three_stage]
    n_agents: [4, 8, 16, 32]
    n_runs: [100]
    n_steps: 10
    viscosity: [1.0e-2]
    repeats: 2

# Your own recordings. Each name gets a folder under results/fits.
fits: {}
