"""Labels on Matplotlib axes that do not overlap."""
