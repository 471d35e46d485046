"""The Java tools that run DEX code on a JVM. A rewrite needs one only for a smali tree."""
