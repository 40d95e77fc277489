"""What the kinds of problem share: the cache, the records that stages hand on, and weights."""
