"""The ``igkt`` command."""
