# Nothing here is for Python: see memo.pxd.
