seed: 5
target: 1e-6
studies:
  listed:
    decoder: belief-cluster
    code: xzzx
    noise: {name: biased, bias: 3, erasure: 0.25}
    dimensions: 3
    sizes: [3, 7]
    shots: 2500
    p: [0.1, 0.24, 0.28, 0.32, 0.36, 0.4]
  optimal:
    measure: entropy
    code: rotated
    dimensions: 3
    sizes: 3
    shots: 100
    p: 0.15
  piloted: {decoder: hdrg, dimensions: 3, sizes: [4, 8], shots: 200}
  rare:
    decoder: belief-cluster
    code: rotated
    noise: shift
    dimensions: 5
    sizes: 3
    p: 0.0001
    estimator: splitting
    runs: 4
