"""The classical methods that iGKT is compared with."""
