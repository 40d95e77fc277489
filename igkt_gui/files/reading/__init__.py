"""The machinery that the readers share."""
