# Nothing here is for Python: see fixpoint.pxd.
