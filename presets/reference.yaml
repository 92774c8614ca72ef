# Our decoders on the paper's model, beside the paper's decoders at smaller sizes or with fewer
# shots than in paper.yaml. `make reference` runs it.

seed: 2013

studies:
  hdrg-qubit:
    decoder: hdrg
    dimensions: 2
    sizes: [16, 32, 64, 128, 256, 512]
    shots: [100000, 100000, 100000, 100000, 10000, 10000]
  hdrg:
    decoder: hdrg
    dimensions: [3, 5, 7, 11, 13, 17, 19, 101, 7919]
    sizes: [32, 64, 128, 256]
    shots: [20000, 20000, 10000, 4000]
  hdrg-time:
    decoder: hdrg
    dimensions: [2, 3, 19, 7919]
    sizes: 64
    shots: 100000
    p: 0.08

  percolation:
    measure: percolation
    dimensions: [3, 5, 7, 11, 13, 17, 19, 101, 7919]
    sizes: [64, 128, 256]
    shots: [10000, 6000, 3000]
  percolation-qubit:
    measure: percolation
    dimensions: 2
    sizes: [16, 32, 64, 128]
    shots: 4000
    p: [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9]
  percolation-1-0: &initialized
    measure: percolation
    options: {depth: [1, 0]}
    dimensions: 7919
    sizes: [64, 128, 256]
    shots: [4000, 2000, 1000]
  percolation-1-1: {<<: *initialized, options: {depth: [1, 1]}}
  percolation-2-0: {<<: *initialized, options: {depth: [2, 0]}}
  percolation-2-1: {<<: *initialized, options: {depth: [2, 1]}}

  enhanced-1-0: &enhanced
    decoder: enhanced-hdrg
    options: {depth: [1, 0]}
    dimensions: [2, 3, 5, 7, 11, 13, 17, 19, 7919]
    sizes: [32, 64, 128]
    shots: [8000, 5000, 2500]
  enhanced-1-1: {<<: *enhanced, options: {depth: [1, 1]}}
  enhanced-2-0: {<<: *enhanced, options: {depth: [2, 0]}}
  enhanced-2-1: {<<: *enhanced, options: {depth: [2, 1]}}

  sdrg-qutrit:
    decoder: sdrg
    dimensions: 3
    sizes: [512, 1024, 2048]
    shots: [10000, 4000, 1600]
  sdrg-512:
    decoder: sdrg
    dimensions: [2, 5, 7]
    sizes: [128, 256, 512]
    shots: [4000, 2000, 1000]
  sdrg-256:
    decoder: sdrg
    dimensions: [11, 13]
    sizes: [64, 128, 256]
    shots: [4000, 2000, 1000]
  sdrg-128:
    decoder: sdrg
    dimensions: [17, 19]
    sizes: [32, 64, 128]
    shots: [8000, 4000, 2000]

  belief-cluster-128:
    decoder: belief-cluster
    dimensions: [2, 3, 5, 7]
    sizes: [32, 64, 128]
    shots: [10000, 6000, 3000]
  belief-cluster-64:
    decoder: belief-cluster
    dimensions: [11, 13, 17, 19]
    sizes: [16, 32, 64]
    shots: [10000, 6000, 3000]
  belief-cluster-sparse:
    decoder: belief-cluster
    dimensions: 7919
    sizes: [16, 32, 64]
    shots: [2000, 1000, 400]

  worm-qutrit:
    decoder: worm
    dimensions: 3
    sizes: [12, 20, 32]
    shots: [4000, 2500, 1600]
  worm:
    decoder: worm
    dimensions: [2, 5, 7]
    sizes: [12, 20, 32]
    shots: [2000, 1200, 800]

  # Every decoder on the same errors, to set failure rate against time.
  cost-hdrg: &cost
    decoder: hdrg
    dimensions: 3
    sizes: 32
    shots: 20000
    p: [0.12, 0.14]
  cost-enhanced: {<<: *cost, decoder: enhanced-hdrg}
  cost-sdrg: {<<: *cost, decoder: sdrg}
  cost-belief-cluster: {<<: *cost, decoder: belief-cluster}
  cost-worm: {<<: *cost, decoder: worm, shots: 2000}
  cost-7-hdrg: &cost-7 {<<: *cost, dimensions: 7, p: [0.18, 0.2]}
  cost-7-enhanced: {<<: *cost-7, decoder: enhanced-hdrg}
  cost-7-sdrg: {<<: *cost-7, decoder: sdrg}
  cost-7-belief-cluster: {<<: *cost-7, decoder: belief-cluster}
  cost-7-worm: {<<: *cost-7, decoder: worm, shots: 2000}
