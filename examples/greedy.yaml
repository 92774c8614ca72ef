# qudec run --config-file examples/greedy.yaml --directory build/greedy
studies:
  greedy:
    decoder: greedy:Greedy # module:Class; the module lies beside this file
    dimensions: 3
    sizes: [6, 10, 16]
    shots: 1000
