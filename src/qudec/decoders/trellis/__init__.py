"""Sums each logical class over the outcomes that matter in a shot, starting from a first guess."""
