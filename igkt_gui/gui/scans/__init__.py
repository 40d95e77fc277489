"""Looking at a scan: its projections, and trial axes."""
