"""Integer programs with linking rows (§2.3 to §2.5)."""
