"""The Gaussian prior whose power spectrum is fitted to the data, for smooth and narrow-band scenes."""
