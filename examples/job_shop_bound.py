"""Print the smallest makespan limit of a job shop that propagation alone does not refute.

python examples/job_shop_bound.py examples/small_shop.txt
"""

import argparse

from shop import read_or_exit

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", metavar="FILE", nargs="+")
    for path in parser.parse_args().files:
        print(f"{path}: propagation bound {read_or_exit(path).bound()}")
