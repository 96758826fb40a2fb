"""Controllers: a measurement and a forecast in, a decision out. No files, no plant."""
