# Nothing here is for Python: see jobs.pxd.
