"""Generated scenes, simulated data and the example recipes."""
