"""The language of circuits, what follows from a circuit, and the built-in ones."""
