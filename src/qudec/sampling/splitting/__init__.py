"""Failure rates too small to sample, by splitting (Bravyi and Vargo, arXiv:1308.6270).

A *run* samples failures at raised noise, and lets Markov chains lead from those to the failures of
the model itself. Runs are independent and unbiased.

`splitter` makes a run by the method that `pilot` has chosen. Where the noise can be raised along a
path by `planting`, that is `excursions`. Otherwise it is raised everywhere by `tempering`, and
lowered again by `annealing`. `interval` combines the runs.
"""
