"""The Dantzig-Wolfe reformulation: bricks and linking rows. It stays fixed during a solve."""
