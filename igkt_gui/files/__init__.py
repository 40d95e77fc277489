"""Readers and writers. Each format's library is imported when a file needs it."""
