"""Makes sure that beliefs never overrule a single qubit fault that is the likeliest explanation."""
