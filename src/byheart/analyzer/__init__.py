"""Static analysis: reads, writes, nondeterminism, cost and verdicts."""
