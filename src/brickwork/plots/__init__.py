"""Pictures, one to a file. They need Matplotlib."""
