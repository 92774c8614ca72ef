"""Monte Carlo sampling of decoders and of syndrome measures."""
