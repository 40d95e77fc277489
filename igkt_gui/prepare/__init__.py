"""From a measurement to a problem: flats, angles, the axis, the PSF and the noise."""
