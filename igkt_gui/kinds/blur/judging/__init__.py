"""Whether a picture shows the blur that it was given."""
