# Nothing here is for Python: see search.pxd.
