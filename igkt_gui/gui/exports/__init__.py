"""Everything that leaves the window: data, pictures, figures, animations and reports."""
