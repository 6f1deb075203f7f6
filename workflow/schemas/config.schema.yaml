$schema: https://json-schema.org/draft/2020-12/schema

$defs:
  count: &count {type: integer, minimum: 1}
  plural: &plural {type: integer, minimum: 2}
  positive: &positive {type: number, exclusiveMinimum: 0}
  level: &level {type: number, minimum: 0}
  weight: &weight {type: number, minimum: 0, maximum: 1}
  light: &light {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  list: &list {type: array, minItems: 1, uniqueItems: true}
  counts: &counts {<<: *list, items: *count}
  plurals: &plurals {<<: *list, items: *plural}
  positives: &positives {<<: *list, items: *positive}
  name: &name {pattern: "^[a-z][a-z0-9_]*$"}
  section: &section {type: object, additionalProperties: false}
  solver: &solver {tol: *positive, max_iter: *count, shrinkage: *level}
  runs: &runs {dt: *positive, side: *positive, viscosity: *level, test_runs: *count}
  kernels: &kernels {n_functions: *count, n_types: *count}
  predator_prey: &predator_prey
    <<: [*solver, *runs]
    n_predators: *plural
    n_prey: *plural
    floor: *weight
    n_runs: *count
    n_steps: *count
    observation_noise: *level
    kernel_scales: {type: array, items: *positive, minItems: 4, maxItems: 4}
    repeats: *count

<<: *section
properties:
  results_dir: {type: string, minLength: 1, description: Where everything is written.}
  seed: {type: integer, description: The root of every random draw.}
  shrinkage:
    <<: *level
    description: A factor on the ridges in Algorithms 1 and 5; 0 runs them as printed.
  defaults: {<<: *section, properties: {<<: [*solver, *runs, *kernels]}}
  floors: {type: object, propertyNames: *name, additionalProperties: *weight}
  assignment:
    <<: *section
    properties:
      types: {type: array, minItems: 2, items: {type: array, items: {type: integer, minimum: 0}}}
  separability:
    <<: *section
    properties:
      n_agents: {type: integer, minimum: 3}
      floor: *weight
      panels:
        <<: *section
        properties:
          <<: [*solver, *runs]
          n_types: *plural
          n_runs: *count
          cases:
            <<: *list
            items:
              <<: *section
              required: [theta_min, z_min]
              properties: {theta_min: *positive, z_min: *light}
      phases:
        <<: *section
        properties:
          <<: [*solver, *runs]
          n_functions: *plural
          n_types: *plural
          n_runs: *count
          theta_min: *positives
          z_min: {<<: *list, items: *light}
          repeats: *count
  predator_prey:
    <<: *section
    properties:
      <<: *predator_prey
      variants:
        type: object
        propertyNames: *name
        additionalProperties: {<<: *section, properties: *predator_prey}
  sample_size:
    <<: *section
    properties:
      <<: [*solver, *runs]
      n_agents: *plurals
      n_functions: *plurals
      n_runs: *counts
      n_types: *plural
      repeats: *count
  complexity:
    <<: *section
    properties:
      <<: *solver
      n_runs: *counts
      n_agents: *plurals
      n_functions: *counts
      n_types: *count
      n_steps: *count
      repeats: *count
  guarantees:
    <<: *section
    properties:
      bounds:
        <<: *section
        properties: {n_agents: *plurals, n_runs: *plurals, viscosity: *positives, repeats: *count}
      isometry:
        <<: *section
        properties: {n_agents: *plural, n_runs: *counts, other_sides: *positives, repeats: *count}
  inertia:
    <<: *section
    properties:
      n_agents: {type: integer, minimum: 3}
      n_runs: *counts
      n_steps: {type: integer, minimum: 10}
      dt: *positive
      observation_noise: {<<: *list, items: *level}
      test_runs: *count
      repeats: *count
  sweeps:
    type: object
    propertyNames: *name
    additionalProperties:
      <<: *section
      required: [graphs, methods, n_agents, n_runs, n_steps, repeats]
      properties:
        <<: [*solver, *runs, *kernels]
        graphs: {<<: *list, items: {type: string}}
        methods:
          <<: *list
          items:
            enum:
              [three_stage, three_stage_search, high_rank, least_squares, known_kernels,
               known_types, three_way, joint, oracle]
        n_agents: *plurals
        n_runs: *counts
        viscosity: {<<: *list, items: *level}
        observation_noise: *level
        n_steps: *count
        repeats: *count
        redraw: {type: boolean}
        jobs: *count
  fits:
    type: object
    propertyNames: {pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$"}
    additionalProperties:
      <<: *section
      required: [files]
      properties:
        files: {<<: *list, items: {type: string}}
        read: {type: object}
        fit: {type: object}
