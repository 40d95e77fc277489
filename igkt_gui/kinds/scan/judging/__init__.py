"""Whether a scan's views agree with the geometry in force."""
