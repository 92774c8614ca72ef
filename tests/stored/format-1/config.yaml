format: 1
seed: 5
limits: {jobs: 100}
only: [listed, piloted]
studies:
  listed:
    decoder: enhanced-hdrg
    options: {depth: [1, 1]}
    dimensions: 3
    sizes: [8, 16]
    shots: [4e3, 2e3]
    p: [0.09, 0.1, 0.105, 0.11, 0.12]
  piloted:
    measure: percolation
    dimensions: [7]
    sizes: 8
    shots: 100
    p: auto
