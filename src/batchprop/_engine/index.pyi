# Nothing here is for Python: see index.pxd.
