# Nothing here is for Python: see trail.pxd.
