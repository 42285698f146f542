# Nothing here is for Python: see not_last.pxd.
