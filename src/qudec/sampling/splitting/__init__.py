"""Failure rates too small to sample, by splitting (Bravyi and Vargo, arXiv:1308.6270).

A *run* samples failures at raised noise, then lowers the noise stage by stage, and at each stage
measures how much rarer its failures have become. Runs are independent and unbiased.

`splitter` makes a run, as `pilot` has scheduled it, out of the Markov chains of `chains`. The noise
is raised everywhere by `tempering`, and along a path by `planting`. `interval` combines the runs.
"""
