"""The ways to a steady state. Each takes a task and a hint, and gives a solution or declines."""
