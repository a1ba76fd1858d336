"""What every engine shares: the incumbent and bound, the deadline, and the doors to HiGHS."""
