"""The projector for a cone beam."""
