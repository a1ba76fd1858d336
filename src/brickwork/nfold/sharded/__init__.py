"""The engine for linking rows, on bricks that no one process needs to hold together."""
