"""Whether to trust a result: its verdict, its guesses and its residual."""
