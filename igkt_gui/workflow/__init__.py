"""The recipe, and the cached pipeline that runs it."""
