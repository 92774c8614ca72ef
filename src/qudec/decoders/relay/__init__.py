"""A relay of min-sum belief propagation with local elimination, for any model at a prime d."""

from qudec.decoders.relay.decoder import Relay

__all__ = ["Relay"]
