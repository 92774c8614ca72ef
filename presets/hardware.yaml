# Which d is best on one piece of hardware? Every d gets the same T₁ and T_φ, and p is the time of a
# step of the circuit over T₁. It takes a few minutes on 2 cores. docs/models.md has the noise.

target: 1e-9 # the failure rate per round that the overheads are quoted for

studies:
  # The thresholds. Dephasing strikes the X memory, so that is the weaker one.
  threshold-x: &threshold
    decoder: auto
    options: {effort: 0} # the first guess alone: near a threshold, most shots would need the trellis
    code: rotated
    noise: {name: decoherence, basis: x, dephasing_ratio: 1} # the ratio is T₁/T_φ
    dimensions: [2, 3, 5]
    sizes: [5, 7, 11]
    shots: [8000, 4000, 1500]
  threshold-z:
    <<: *threshold
    noise: {name: decoherence, basis: z, dephasing_ratio: 1}

  # Below the thresholds: how many qudits each d needs. List the p of your own hardware here.
  overhead-x: &overhead
    decoder: auto
    code: rotated
    noise: {name: decoherence, basis: x, dephasing_ratio: 1}
    dimensions: [2, 3, 5]
    sizes: [3, 5, 7]
    p: [0.0003, 0.0005, 0.0008, 0.0012]
    shots: 2e6
    max_failures: 300
  overhead-z:
    <<: *overhead
    max_failures: 100 # this memory adds little to the sum
    noise: {name: decoherence, basis: z, dephasing_ratio: 1}
