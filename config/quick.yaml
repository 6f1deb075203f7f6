# The same rules at small sizes, in a folder of their own:
#   snakemake --configfile config/quick.yaml
# This is for trying the workflow. Its verdicts say little about the paper.
results_dir: results/quick

defaults: {max_iter: 60, test_runs: 5}

separability:
  phases: {theta_min: [0.05, 0.3, 1.6], z_min: [0.01, 0.05, 0.25], repeats: 2}

predator_prey: {repeats: 3}

sample_size: {n_agents: [4, 6, 8], n_functions: [2, 6], n_runs: [2, 4, 6, 8, 10], repeats: 2}

complexity: {n_runs: [50, 100], n_agents: [8, 12], n_functions: [6, 12], repeats: 1}

guarantees:
  bounds: {n_agents: [6, 12], n_runs: [128], viscosity: [1.0e-8, 1.0e-4], repeats: 2}
  isometry: {n_runs: [128, 1024, 4096], repeats: 1}

inertia: {n_runs: [2, 8], n_steps: 30, observation_noise: [0.03], repeats: 1}

sweeps:
  convergence_m: {n_runs: [16, 32, 64, 128, 256], repeats: 2}
  convergence_n: {n_agents: [4, 8, 16], n_runs: [40], repeats: 2, jobs: 1}
  complete_graph: {n_runs: [16, 32, 64, 128], repeats: 2}
  complete_search: {n_runs: [16, 64], repeats: 1}
  variants: {n_runs: [16, 64], repeats: 1}
  three_way: {max_iter: 60, repeats: 1, jobs: 1}
  averaged_weights: {n_agents: [4, 8], n_runs: [40], repeats: 1, jobs: 1}
  averaged_weights_by_runs: {n_runs: [16, 64, 256], repeats: 1}
  strong_noise: {n_agents: [4, 8], n_runs: [40], repeats: 1}
  comparison_m: {graphs: [sparse], n_runs: [16, 64], repeats: 1, jobs: 1}
  comparison_noise: {viscosity: [1.0e-4, 1.0e-3], repeats: 1}
