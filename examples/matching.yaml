# The known threshold of minimum-weight matching, 10.3%. Needs the `matching` extra.
# qudec run --config-file examples/matching.yaml --directory build/matching
studies:
  matching:
    decoder: matching
    dimensions: 2
    sizes: [12, 24, 48]
    shots: [20000, 10000, 4000]
