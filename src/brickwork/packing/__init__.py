"""The engine for rectangles, segments and points."""
