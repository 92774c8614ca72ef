# A bicycle code of 72 qutrits under circuit noise: its failure rate per round, and the p at which
# it breaks even with unencoded qutrits. It runs in about a minute on 2 cores.

seed: 2013

studies:
  bicycle:
    decoder: relay
    # Two polynomials in x and y, where x^l = y^m = 1. Above d = 2 their signs change the code.
    code: {name: bicycle, l: 6, m: 6, a: "x^3+y+y^2", b: "y^3+x+x^2"}
    noise: {name: circuit, rounds: 6}
    dimensions: [3] # relay needs a prime d
    p: [0.004, 0.005, 0.006, 0.008, 0.01, 0.012, 0.014]
    shots: 2000 # at most, at each point
    max_failures: 50 # a point stops early once it has these
