"""What the figures share: their style, layout, names and choice of rows."""
