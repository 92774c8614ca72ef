"""What the jobs of a run do."""
