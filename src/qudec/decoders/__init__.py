"""The decoders: each is one module with its kernel beside it, and a line in the registry."""
