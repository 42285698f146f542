# Nothing here is for Python: see relations.pxd.
