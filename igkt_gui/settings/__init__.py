"""How a setting is declared, and those that belong to no one kind of problem."""
