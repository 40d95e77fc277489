"""Priors such as non-negativity and total variation, imposed on a finished iGKT solution."""
