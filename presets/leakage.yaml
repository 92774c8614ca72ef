# What does leakage cost, and how much of that do its heralds win back? figures/leakage.png shows
# both, after a few minutes on 2 cores. docs/circuits.md has the rules of leakage.

studies:
  no-leakage: &memory
    decoder: auto
    code: rotated
    noise: circuit
    dimensions: [2, 3, 5]
    sizes: [3, 5, 7]
    p: [0.003, 0.004, 0.006]
    shots: 2e5
    max_failures: 100
  # After a SUM gate each of its qudits leaks with p/2, and returns at the end of the round.
  heralded:
    <<: *memory
    noise: {name: circuit, leakage_ratio: 0.5}
  # The same leaks, but the heralds never show them.
  blind:
    <<: *memory
    noise: {name: circuit, leakage_ratio: 0.5, herald_miss: 1}
