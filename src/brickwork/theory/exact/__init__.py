"""Programs, vertices and the simplex method over the rationals."""
