"""What the heralds of a shot tell: which pieces are erased, and whether those explain it."""
