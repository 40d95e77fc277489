"""The Operator panel's controls for each kind of problem."""
