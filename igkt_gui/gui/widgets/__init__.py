"""Controls that know nothing of the recipe."""
