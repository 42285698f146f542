# Nothing here is for Python: see beam.pxd.
