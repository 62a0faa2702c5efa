"""Work made of many solves, or of none: batch, scan, comparison and inspection. Nothing here knows of terminals."""
