"""The curves that a sweep or a comparison draws over one another, one for each run."""
