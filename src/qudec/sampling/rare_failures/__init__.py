"""Failure rates too small to sample, by splitting (Bravyi and Vargo, arXiv:1308.6270).

A *run* samples failures at raised noise, and lets Markov chains lead from those to the failures of
the model itself. Runs are independent and unbiased.

`splitter` makes a run by the method that `pilot` has chosen, and `interval` combines the runs:

- `excursions` starts from fault `injection` along the `paths` of a `layered_graph`, and its chains
  start and end as `stopping` says.
- `annealing` serves every other model. `tempering` raises the noise everywhere, and the run lowers
  it again.
- `fatal_sets` adds to either the failures of one or two faults.

In this folder an *event* is a fault that fired, and a shot is a list of events (`population`).
"""
