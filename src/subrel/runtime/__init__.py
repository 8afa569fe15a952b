"""Running work: compiled kernels, and the seam through which batches reach threads or Dask."""
