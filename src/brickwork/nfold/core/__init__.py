"""The search among the moves that the gap can pay for."""
