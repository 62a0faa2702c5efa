"""Files to a plain model or table. Nothing here knows of solving."""
