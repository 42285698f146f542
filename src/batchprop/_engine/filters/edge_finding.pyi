# Nothing here is for Python: see edge_finding.pxd.
