"""Ways to good solutions, which prove nothing."""
