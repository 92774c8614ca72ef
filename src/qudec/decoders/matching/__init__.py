"""Minimum-weight perfect matching by PyMatching."""

from qudec.decoders.matching.decoder import Matching

__all__ = ["Matching"]
