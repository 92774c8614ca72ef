"""Fast decoders and threshold studies for the qudit toric code."""
