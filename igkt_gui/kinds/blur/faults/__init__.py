"""Values of a picture that do not measure the scene. They are found without the PSF, which may be wrong."""
