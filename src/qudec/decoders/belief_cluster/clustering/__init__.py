"""Grows clusters round the charge that belief propagation leaves unexplained."""
