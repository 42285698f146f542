# Nothing here is for Python: see plain_lanes.pxd.
