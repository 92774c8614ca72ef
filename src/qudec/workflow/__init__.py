"""What the Snakefile's rules do: read the config, cut it into jobs, run them, gather the counts."""
