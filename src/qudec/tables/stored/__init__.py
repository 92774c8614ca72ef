"""The tables that a run stores, in every released format."""
