"""Workers, clusters, the journal and discovery. No biology."""
