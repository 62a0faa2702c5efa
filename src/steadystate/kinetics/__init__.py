"""Rates and their sparse derivatives: mass action in log scale, and general laws through CasADi."""
