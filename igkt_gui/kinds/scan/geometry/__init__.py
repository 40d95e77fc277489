"""What a sinogram itself shows of how it was taken."""
