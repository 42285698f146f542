# Nothing here is for Python: see propagation.pxd.
