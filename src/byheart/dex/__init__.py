"""The DEX format: model, reader, writer and type checker. Nothing here knows of memoization."""
