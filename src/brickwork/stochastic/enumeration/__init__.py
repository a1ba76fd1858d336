"""Ways to finish a box of first stages without further branching."""
