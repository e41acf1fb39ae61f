"""N point masses: the model, its events, and how a triple ends."""
