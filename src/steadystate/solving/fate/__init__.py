"""What a trajectory shows: that the model has arrived, keeps coming back, or grows without bound."""
