"""A blurred picture and its point spread function (PSF)."""
