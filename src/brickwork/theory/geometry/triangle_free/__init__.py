"""Chapter 5: independent sets of segments of which no three share a point."""
