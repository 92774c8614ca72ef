"""The decoder that suits a model: belief-cluster if it is graphlike, and else relay."""

from qudec.decoders.auto.decoder import Auto

__all__ = ["Auto"]
