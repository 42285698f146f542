# Nothing here is for Python: see plain_not_last.pxd.
