# The threshold of a circuit of your own, built with sdim. Needs the `sdim` extra.
# qudec run --config-file examples/sdim_memory.yaml --directory build/sdim_memory
studies:
  sdim-memory:
    model: sdim_memory:build # module:function; the module lies beside this file
    rounds: L
    qudits: 2L^2 - 1
    decoder: belief-cluster
    dimensions: 3
    sizes: [3, 5, 7]
    p: [0.008, 0.0095, 0.011, 0.0125, 0.014]
    shots: 4000
