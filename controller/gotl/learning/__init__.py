"""Models of a zone, learned from arrays. No files, no plant, no clock."""
