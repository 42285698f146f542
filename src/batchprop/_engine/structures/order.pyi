# Nothing here is for Python: see order.pxd.
