"""The engine for bricks tied by linking rows."""
