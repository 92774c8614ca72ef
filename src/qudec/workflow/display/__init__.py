"""What a run shows to the user who waits."""
