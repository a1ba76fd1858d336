"""The engine for blocks that both rows and columns link. It combines the other two."""
