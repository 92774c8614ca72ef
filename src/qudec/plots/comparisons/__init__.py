"""Figures that compare decoders on the same shots."""
