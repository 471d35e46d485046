"""The checker: evidence that a memoized program behaves like the original."""
