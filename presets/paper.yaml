# The paper's own sizes and shots. It states them for HDRG at d = 2, and for SDRG at d = 3 and 19.
# Elsewhere it gives none: HDRG keeps those of d = 2, and SDRG's sizes fall step by step with d.

seed: 2013

studies:
  hdrg:
    decoder: hdrg
    dimensions: [2, 3, 5, 7, 11, 13, 17, 19, 7919]
    sizes: [16, 32, 64, 128, 256, 512]
    shots: [1e5, 1e5, 1e5, 1e5, 1e4, 1e4]
  hdrg-time:
    decoder: hdrg
    dimensions: [2, 3, 19, 7919]
    sizes: 64
    shots: 1e5
    p: 0.08

  percolation: &percolation
    measure: percolation
    dimensions: [3, 5, 7, 11, 13, 17, 19, 7919]
    sizes: [64, 128, 256, 512]
    shots: 1e4
  percolation-qubit:
    measure: percolation
    dimensions: 2
    sizes: [16, 32, 64, 128]
    shots: 1e4
    p: [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9]
  percolation-1-0: {<<: *percolation, dimensions: 7919, options: {depth: [1, 0]}}
  percolation-1-1: {<<: *percolation, dimensions: 7919, options: {depth: [1, 1]}}
  percolation-2-0: {<<: *percolation, dimensions: 7919, options: {depth: [2, 0]}}
  percolation-2-1: {<<: *percolation, dimensions: 7919, options: {depth: [2, 1]}}

  enhanced-1-0: &enhanced
    decoder: enhanced-hdrg
    options: {depth: [1, 0]}
    dimensions: [2, 3, 5, 7, 11, 13, 17, 19, 7919]
    sizes: [32, 64, 128, 256]
    shots: 1e4
  enhanced-1-1: {<<: *enhanced, options: {depth: [1, 1]}}
  enhanced-2-0: {<<: *enhanced, options: {depth: [2, 0]}}
  enhanced-2-1: {<<: *enhanced, options: {depth: [2, 1]}}

  sdrg-2048: &sdrg
    decoder: sdrg
    dimensions: [2, 3]
    sizes: [512, 1024, 2048]
    shots: 1e4
  sdrg-1024: {<<: *sdrg, dimensions: 5, sizes: [256, 512, 1024]}
  sdrg-512: {<<: *sdrg, dimensions: 7, sizes: [128, 256, 512]}
  sdrg-256: {<<: *sdrg, dimensions: 11, sizes: [64, 128, 256]}
  sdrg-128: {<<: *sdrg, dimensions: [13, 17], sizes: [32, 64, 128]}
  sdrg-64: {<<: *sdrg, dimensions: 19, sizes: [16, 32, 64]}
