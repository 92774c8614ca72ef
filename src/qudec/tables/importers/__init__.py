"""Anyone's tables of counts, read as a points table."""
