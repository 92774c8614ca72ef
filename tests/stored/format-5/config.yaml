seed: 5
studies:
  listed:
    decoder: hdrg
    dimensions: 3
    sizes: [4, 8]
    shots: 2000
    p: [0.05, 0.09, 0.11, 0.13, 0.15]
  one-gap: {decoder: relay, code: rotated, dimensions: 3, sizes: 3, shots: 2000, p: 0.1, min_gap: 2}
  two-gaps: {decoder: relay, code: rotated, dimensions: 3, sizes: 3, shots: 2000, p: 0.1, min_gap: [1, 3]}
