"""Running work: compiled kernels, deadlines, batches on threads or Dask, and checkpoints."""
