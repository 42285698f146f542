# Nothing here is for Python: see precedence_sweep.pxd.
