"""Model, decomposition and solution files."""
