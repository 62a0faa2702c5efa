"""Mass action in log scale, and its recognition in a model's laws."""
