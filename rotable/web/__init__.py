"""The local page of `rotable serve`: a thin layer over the Python API."""
