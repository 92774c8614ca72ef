"""Sparse matrices, spans and forests over Z_d."""
