"""Failure rates too small to sample, by splitting (Bravyi and Vargo, arXiv:1308.6270).

A *run* samples failures at raised noise, then lowers the noise step by step, and at each step
measures how much rarer its failures have become. Runs are independent and unbiased.
"""
