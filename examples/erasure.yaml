# Pure erasure on the torus, with perfect and with faulty measurements, in a few minutes on 2 cores.
# qudec run --config-file examples/erasure.yaml --directory build/erasure
studies:
  perfect:
    decoder: belief-cluster
    noise: {name: independent, erasure: 1}
    dimensions: [2, 3, 7919]
    sizes: [12, 24, 48]
    shots: [6000, 4000, 2000]
  faulty:
    decoder: belief-cluster
    noise: {name: phenomenological, erasure: 1}
    dimensions: [2, 3, 7919]
    sizes: [6, 10, 14]
    shots: [6000, 3000, 1500]
