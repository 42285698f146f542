"""Print the smallest makespan limit of a shop that propagation alone does not refute.

python examples/job_shop_bound.py examples/small_shop.txt
"""

import argparse
import bisect

from batchprop import read_shop


def may_end_by(shop, limit):
    shop.push()
    for i in range(len(shop)):
        shop.tighten(i, deadline=limit)
    consistent = bool(shop.propagate())
    shop.pop()
    return consistent


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", metavar="FILE", nargs="+")
    for path in parser.parse_args().files:
        shop = read_shop(path)
        bound = bisect.bisect(range(2**30), False, key=lambda limit, shop=shop: may_end_by(shop, limit))
        print(f"{path}: propagation bound {bound}")
