# Nothing here is for Python: see judge.pxd.
