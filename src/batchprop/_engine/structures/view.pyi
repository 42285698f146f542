# Nothing here is for Python: see view.pxd.
