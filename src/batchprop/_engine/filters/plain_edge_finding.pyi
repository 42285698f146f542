# Nothing here is for Python: see plain_edge_finding.pxd.
