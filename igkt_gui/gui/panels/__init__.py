"""The side panels. They edit the recipe and hold no setting of their own."""
