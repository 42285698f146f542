# Nothing here is for Python: see sequencer.pxd.
