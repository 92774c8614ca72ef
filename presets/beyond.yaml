# What lies past the paper: other codes, faulty measurements, circuits, physical noise, leakage,
# overheads and the optimal threshold. `make beyond` runs it, and can be stopped and resumed.

seed: 2013
target: 1e-12

studies:
  phenomenological: &phenomenological
    decoder: belief-cluster
    options: &first-guess {effort: 0} # near a threshold most shots would need the trellis
    noise: phenomenological
    dimensions: [2, 3, 5, 7]
    sizes: [12, 16, 24, 32]
    shots: [8000, 5000, 2000, 1000]
  phenomenological-trellis:
    <<: *phenomenological
    options: {}
    sizes: [6, 8, 12]
    shots: [3000, 1500, 600]
  phenomenological-high: # a shot costs far more here
    decoder: belief-cluster
    options: *first-guess
    noise: phenomenological
    dimensions: 7919
    sizes: [4, 6, 9, 12]
    shots: [3000, 1200, 600, 250]
    p: [0.13, 0.14, 0.145, 0.15, 0.155, 0.16, 0.17]

  depolarizing:
    decoder: belief-cluster
    options: *first-guess
    code: rotated
    noise: depolarizing
    dimensions: [2, 3, 5, 7]
    sizes: [17, 25, 35, 49]
    shots: [20000, 15000, 10000, 6000]

  circuit: &circuit
    decoder: belief-cluster
    options: *first-guess
    code: rotated
    noise: circuit
    dimensions: [2, 3, 4, 5, 7]
    sizes: [9, 13, 17, 23]
    shots: [12000, 6000, 2500, 1000]
  circuit-trellis:
    <<: *circuit
    options: {}
    dimensions: [2, 3, 5, 7]
    sizes: [5, 7, 9, 13]
    shots: [4000, 2500, 1200, 400]
  circuit-11: {<<: *circuit, dimensions: 11, sizes: [5, 7, 9, 13], shots: [10000, 6000, 3000, 1200]}
  circuit-high:
    <<: *circuit
    dimensions: 7919
    sizes: [3, 5, 7, 9]
    shots: [8000, 3000, 1200, 600]
    p: [0.0205, 0.022, 0.0235, 0.025, 0.0265, 0.028, 0.0295, 0.031, 0.0325, 0.034, 0.0355]

  # Below threshold, for the suppression factor Λ and the overhead.
  suppression: &suppression
    <<: *circuit
    options: {}
    dimensions: [2, 3, 5, 7]
    sizes: [3, 5, 7]
    shots: 5e6
    max_failures: 200
    p: [0.002, 0.004]
  # After a SUM gate each of its qudits leaks with p/2. Heralds show every leak, or none.
  leakage-heralded: &leakage
    <<: *suppression
    noise: {name: circuit, leakage_ratio: 0.5}
    p: 0.004
    max_failures: 300
  leakage-blind: {<<: *leakage, noise: {name: circuit, leakage_ratio: 0.5, herald_miss: 1}}
  # Two patches, with L rounds before a transversal SUM and L after it.
  transversal-sum:
    <<: *suppression
    decoder: relay
    noise: {name: circuit, experiment: transversal-sum}
    sizes: [3, 5]
    shots: 60000
    p: 0.004
  # Rates too small to count.
  rare:
    decoder: belief-cluster
    code: rotated
    noise: circuit
    dimensions: 3
    sizes: [5, 7, 9]
    p: 0.0003
    estimator: splitting
    runs: 64

  colour: &colour
    decoder: relay
    options: *first-guess
    code: colour
    dimensions: [2, 3, 5, 7]
    sizes: [13, 19, 27, 39]
    shots: [8000, 5000, 3000, 1500]
  colour-trellis:
    <<: *colour
    options: {}
    sizes: [9, 13, 19, 27]
    shots: [5000, 3000, 1500, 800]
  bicycle: # 72 qudits
    decoder: relay
    code: {name: bicycle, l: 6, m: 6, a: "x^3+y+y^2", b: "y^3+x+x^2"}
    noise: {name: circuit, rounds: 6}
    dimensions: [2, 3]
    p: [0.003, 0.004, 0.005, 0.006, 0.008, 0.01, 0.012, 0.014]
    shots: 4000
    max_failures: 60

  # The same T₁ and T_φ at every d. p is the time of a step over T₁.
  decoherence-x: &decoherence
    decoder: belief-cluster
    options: *first-guess
    code: rotated
    noise: {name: decoherence, basis: x}
    dimensions: [2, 3, 5, 7]
    sizes: [5, 7, 9, 13]
    shots: [12000, 6000, 3000, 1200]
  decoherence-z: {<<: *decoherence, noise: decoherence}
  overhead-x: &overhead
    <<: *decoherence
    options: {}
    sizes: [3, 5, 7]
    p: [0.0002, 0.0003, 0.0005, 0.0008, 0.0012]
    shots: 2e6
    max_failures: 300
  overhead-z: {<<: *overhead, noise: decoherence, max_failures: 100}

  bias-1: &biased
    decoder: belief-cluster
    options: *first-guess
    code: xzzx
    noise: {name: biased, bias: 1}
    dimensions: [2, 3]
    sizes: [11, 21, 41]
    shots: [12000, 8000, 4000]
  bias-3: {<<: *biased, noise: {name: biased, bias: 3}}
  bias-10: {<<: *biased, noise: {name: biased, bias: 10}}
  bias-30: {<<: *biased, noise: {name: biased, bias: 30}}
  bias-100: {<<: *biased, noise: {name: biased, bias: 100}}

  # Pure erasure on the torus, and a circuit in which 98% of the faults are erasures.
  erasure:
    decoder: belief-cluster
    options: *first-guess
    noise: {name: independent, erasure: 1}
    dimensions: [2, 3, 7919]
    sizes: [12, 24, 48]
    shots: [12000, 8000, 4000]
  erasure-phenomenological:
    decoder: belief-cluster
    options: *first-guess
    noise: {name: phenomenological, erasure: 1}
    dimensions: [2, 3, 7919]
    sizes: [6, 10, 14, 20]
    shots: [8000, 4000, 2000, 1000]
  erasure-circuit:
    <<: *circuit
    noise: {name: circuit, erasure: 0.98}
    dimensions: [2, 3]
    sizes: [5, 7, 11]
    shots: [8000, 4000, 1500]

  # How far SDRG's threshold moves with its rounds of messages, of which the paper has five.
  sdrg-5: &sdrg
    decoder: sdrg
    dimensions: 3
    sizes: [32, 64, 128, 256]
    shots: [12000, 10000, 6000, 3000]
  sdrg-2: {<<: *sdrg, options: {rounds: 2}}
  sdrg-3: {<<: *sdrg, options: {rounds: 3}}
  sdrg-10: {<<: *sdrg, options: {rounds: 10}}

  # The optimal threshold, where the entropy of the logical class crosses. Each window runs from 0.91
  # to 1.09 times the hashing bound. The sizes stop where a shot would take several tenths of a
  # millisecond, or at the third size.
  optimal-d2:
    measure: entropy
    code: rotated
    dimensions: 2
    sizes: [5, 9, 13, 17, 21]
    shots: [2e5, 2e5, 2e5, 1e5, 4e4]
    p: [0.1001, 0.1034, 0.1067, 0.11, 0.1133, 0.1166, 0.1199]
  optimal-d3:
    measure: entropy
    code: rotated
    dimensions: 3
    sizes: [5, 7, 9, 11, 13]
    shots: [2e5, 2e5, 2e5, 1.5e5, 8e4]
    p: [0.1451, 0.1499, 0.1547, 0.1595, 0.1642, 0.169, 0.1738]
  optimal-d4:
    measure: entropy
    code: rotated
    dimensions: 4
    sizes: [5, 7, 9, 11]
    shots: [2e5, 2e5, 1e5, 3e4]
    p: [0.1723, 0.1779, 0.1836, 0.1893, 0.195, 0.2006, 0.2063]
  optimal-d5:
    measure: entropy
    code: rotated
    dimensions: 5
    sizes: [5, 7, 9, 11]
    shots: [2e5, 2e5, 8e4, 1.5e4]
    p: [0.191, 0.1973, 0.2036, 0.2099, 0.2162, 0.2225, 0.2288]
  optimal-d7:
    measure: entropy
    code: rotated
    dimensions: 7
    sizes: [3, 5, 7, 9]
    shots: [2e5, 2e5, 1.2e5, 3e4]
    p: [0.2159, 0.223, 0.2301, 0.2372, 0.2444, 0.2515, 0.2586]
  optimal-d11:
    measure: entropy
    code: rotated
    dimensions: 11
    sizes: [3, 5, 7]
    shots: [2e5, 2e5, 2e4]
    p: [0.244, 0.2521, 0.2601, 0.2682, 0.2762, 0.2843, 0.2923]
  optimal-d19:
    measure: entropy
    code: rotated
    dimensions: 19
    sizes: [3, 5, 7]
    shots: [2e5, 6e4, 2500]
    p: [0.2716, 0.2806, 0.2895, 0.2985, 0.3074, 0.3164, 0.3253]
