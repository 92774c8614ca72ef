# The colour code's thresholds under independent noise, in a few minutes on 2 cores.
# qudec run --config-file examples/colour.yaml --directory build/colour
studies:
  colour-2:
    decoder: relay
    code: colour
    dimensions: 2
    sizes: [9, 13, 17]
    p: [0.085, 0.092, 0.099, 0.106, 0.113]
    shots: 12000
  colour-3:
    decoder: relay
    code: colour
    dimensions: 3
    sizes: [9, 13, 17]
    p: [0.12, 0.131, 0.142, 0.153, 0.164]
    shots: 8000
  colour-5:
    decoder: relay
    code: colour
    dimensions: 5
    sizes: [9, 13, 17]
    p: [0.16, 0.172, 0.184, 0.196, 0.208]
    shots: 4000
  colour-7:
    decoder: relay
    code: colour
    dimensions: 7
    sizes: [9, 13, 17]
    p: [0.18, 0.193, 0.206, 0.219, 0.232]
    shots: 3000
