"""Programs with linking columns (chapter 3)."""
