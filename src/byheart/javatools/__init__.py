"""The Java tools that run DEX code on a JVM. Checking and tests use them; rewriting never does."""
