# Which dimension needs the fewest qudits for one logical bit, and how much noisier its gates may
# be than a qubit's. It runs in a few minutes on 2 cores. Open results/report.html for the answer.

seed: 2013
target: 1e-12 # the failure rate per round; after an edit, the run only fits again

studies:
  z-memory: &memory
    decoder: belief-cluster
    code: rotated
    noise: circuit
    dimensions: [2, 3, 5] # keep 2, as the break-even compares each d with qubits
    sizes: [3, 5, 7, 9] # larger sizes narrow the intervals most
    # The highest values are too noisy for qubits, and show where a larger d breaks even with them.
    p: [0.0015, 0.002, 0.003, 0.0045, 0.0065, 0.009]
    shots: [1e6, 1e6, 4e5, 6e4] # at most, for each size
    max_failures: 300
  # Failures of the two memories are added up.
  x-memory: {<<: *memory, noise: {name: circuit, basis: x}}
