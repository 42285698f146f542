# Nothing here is for Python: see batch_choice.pxd.
