"""Error budgets: how much each group of channels in a circuit adds to its failure rate."""
