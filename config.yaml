# The default study: every figure and claim of the paper at small sizes, in a few minutes.
# Edit it and run again; only what is new is simulated. docs/config.md describes every key.

seed: 2013

studies:
  # The hard-decision renormalization decoder. Add a dimension, such as 23, to get its threshold.
  hdrg:
    decoder: hdrg
    dimensions: [2, 3, 5, 7, 11, 13, 17, 19, 7919]
    sizes: [16, 32, 64] # the lattice is L × L
    max_size: 256 # larger sizes are added, up to this one, while the crossing still moves
    shots: [4000, 4000, 1600] # at each point, for each size; or one number for all
    p: auto # the default: a pilot finds the crossing. Or a list, such as [0.08, 0.09]

  # More sizes and shots for qubits, whose exponents the paper gives too.
  hdrg-qubit:
    decoder: hdrg
    dimensions: 2
    sizes: [16, 32, 64, 128]
    shots: [20000, 20000, 10000, 4000]

  # The same error rate at every d, to compare run times.
  hdrg-time:
    decoder: hdrg
    dimensions: [2, 3, 19, 7919]
    sizes: 64
    shots: 2000
    p: 0.08

  # How often the charged plaquettes wind round the torus.
  percolation:
    measure: percolation
    dimensions: [3, 5, 7, 11, 13, 17, 19, 7919]
    sizes: [24, 48, 96]
    shots: 2000

  # Qubits have no percolation threshold: this is the whole curve.
  percolation-qubit:
    measure: percolation
    dimensions: 2
    sizes: [16, 32, 64]
    shots: 2000
    p: [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9]

  # HDRG after the initialization step I(r, s). `<<` copies the study marked with `&`.
  enhanced-1-0: &enhanced
    decoder: enhanced-hdrg
    options: {depth: [1, 0]}
    dimensions: [2, 3, 5, 7, 19, 7919]
    sizes: [16, 32, 64]
    shots: [3000, 3000, 1500]
  enhanced-1-1: {<<: *enhanced, options: {depth: [1, 1]}}
  enhanced-2-0: {<<: *enhanced, options: {depth: [2, 0]}}
  enhanced-2-1: {<<: *enhanced, options: {depth: [2, 1]}}

  # Percolation after the same steps, which bounds those thresholds.
  percolation-1-0: &initialized
    measure: percolation
    options: {depth: [1, 0]}
    dimensions: 7919
    sizes: [16, 32, 64]
    shots: 2000
  percolation-1-1: {<<: *initialized, options: {depth: [1, 1]}}
  percolation-2-0: {<<: *initialized, options: {depth: [2, 0]}}
  percolation-2-1: {<<: *initialized, options: {depth: [2, 1]}}

  # The soft-decision renormalization decoder. Its sizes are powers of two.
  sdrg:
    decoder: sdrg
    dimensions: [2, 5, 7, 11, 13, 17, 19]
    sizes: [16, 32, 64]
    shots: [3000, 2000, 1000]
  sdrg-qutrit:
    decoder: sdrg
    dimensions: 3
    sizes: [16, 32, 64, 128]
    shots: [8000, 8000, 6000, 3000]

  # Past the paper: belief propagation, then clusters that grow by their charge.
  belief-cluster:
    decoder: belief-cluster
    dimensions: [2, 3, 5, 7]
    sizes: [16, 32, 64]
    shots: [3000, 1500, 600]
  belief-cluster-high: # a shot costs more as d grows; presets/reference.yaml goes on to 7919
    decoder: belief-cluster
    dimensions: 19
    sizes: [12, 24, 48]
    shots: [2000, 800, 300]

  # Other codes and noise; presets/beyond.yaml has larger sizes, and circuits.
  phenomenological: # the torus, with L rounds of faulty measurements
    decoder: belief-cluster
    options: &first-guess {effort: 0} # near a threshold most shots would need the trellis
    noise: phenomenological
    dimensions: [2, 3, 5]
    sizes: [6, 10, 14]
    shots: [3000, 1500, 600]
  depolarizing:
    decoder: belief-cluster
    options: *first-guess
    code: rotated
    noise: depolarizing
    dimensions: [2, 3, 5]
    sizes: [7, 11, 17]
    shots: [4000, 3000, 2000]

  # The optimal threshold: where the entropy of the logical class crosses.
  optimal:
    measure: entropy
    code: rotated
    dimensions: [2, 3]
    sizes: [5, 7, 9]
    shots: 20000

  # Every decoder on the same errors, to set failure rate against time.
  cost-hdrg: &cost
    decoder: hdrg
    dimensions: 3
    sizes: 32
    shots: 4000
    p: [0.12, 0.14]
  cost-enhanced: {<<: *cost, decoder: enhanced-hdrg}
  cost-sdrg: {<<: *cost, decoder: sdrg}
  cost-belief-cluster: {<<: *cost, decoder: belief-cluster}
  cost-worm: {<<: *cost, decoder: worm, shots: 300}
