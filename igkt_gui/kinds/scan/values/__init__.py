"""From detector counts to a sound sinogram."""
