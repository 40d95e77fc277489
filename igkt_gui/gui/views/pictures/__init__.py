"""The picture panes."""
