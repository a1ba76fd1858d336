"""What every engine shares: the incumbent and bound, the race, the node queue and the log."""
