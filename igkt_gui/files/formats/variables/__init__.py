"""What HDF5, MATLAB and NPZ share: a scan put together from named arrays."""
