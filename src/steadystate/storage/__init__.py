"""How bytes reach the disk without costing a user's file. No biology."""
