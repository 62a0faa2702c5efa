"""The verdict on a point: balances, stability and diagnosis. Nothing here moves the point."""
