"""The automatic refinement: its priors, their local weights, and the choice among them."""
