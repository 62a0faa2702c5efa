"""The commands that fill a folder: they join an analysis to workers and writers."""
