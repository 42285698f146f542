# Nothing here is for Python: see plain_sweep.pxd.
