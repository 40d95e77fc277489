"""Non-negativity and total variation, imposed on a finished iGKT solution."""
