"""The recipe and the cached pipeline that both the window and the commands run."""
