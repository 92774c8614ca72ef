# Small sizes that are counted, and large ones by splitting, for overhead_coverage.py.

seed: 11

studies:
  data: &data
    decoder: belief-cluster
    code: rotated
    noise: depolarizing
    dimensions: [2, 3]
    sizes: [3, 5, 7, 9]
    p: [0.03, 0.06]
    shots: 1e6
    max_failures: 300
  rounds: {<<: *data, noise: phenomenological, dimensions: 3, p: 0.007, shots: 3e5}
  circuit: {<<: *data, noise: circuit, dimensions: 2, sizes: [3, 5, 7], p: 0.0015}

  data-large: &large
    decoder: belief-cluster
    code: rotated
    noise: depolarizing
    dimensions: [2, 3]
    sizes: [15, 21]
    p: [0.03, 0.06]
    estimator: splitting
    runs: 6
  rounds-large: {<<: *large, noise: phenomenological, dimensions: 3, sizes: [11], p: 0.007}
  circuit-large: {<<: *large, noise: circuit, dimensions: 2, sizes: [11], p: 0.0015}
