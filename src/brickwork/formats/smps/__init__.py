"""SMPS models: a core file, a time file and a stoch file."""
