# The XZZX code's threshold against the bias of its noise, in a few minutes on 2 cores.
# qudec run --config-file examples/bias.yaml --directory build/bias
studies:
  bias-1: &biased
    decoder: belief-cluster
    code: xzzx
    noise: {name: biased, bias: 1}
    dimensions: [2, 3]
    sizes: [11, 17, 25]
    shots: [6000, 4000, 2000]
  bias-3: {<<: *biased, noise: {name: biased, bias: 3}}
  bias-10: {<<: *biased, noise: {name: biased, bias: 10}}
  bias-30: {<<: *biased, noise: {name: biased, bias: 30}}
  bias-100: {<<: *biased, noise: {name: biased, bias: 100}}
