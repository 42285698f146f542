# Nothing here is for Python: see composition.pxd.
