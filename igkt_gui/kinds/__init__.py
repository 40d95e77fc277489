"""One folder for each kind of problem, behind the interface in ``base``."""
