"""Which shots a run still needs, and what they will cost."""
