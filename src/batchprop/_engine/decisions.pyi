# Nothing here is for Python: see decisions.pxd.
