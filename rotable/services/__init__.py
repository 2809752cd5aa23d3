"""Work that the Python API, the terminal and the page share."""
