"""Dual feasible functions: other sizes, under which whatever fits into one batch still does.

Rounding sizes up where nothing could use the rest, and down elsewhere, shows that more batches are needed than the
plain sum does. These are the families of Martello and Toth (1990) and of Fekete and Schepers (2001).
"""

import numpy as np

from batchprop._model.inputs import Integers

_FINEST = 2**20  # a larger capacity is scaled down to this


def dual_feasible_sizes(size: Integers, capacity: int, count: int) -> Integers:
    """A column for each of `count` functions, with a row for each size and a last one for the capacity."""
    full = min(capacity, _FINEST)
    size = np.append(size if full == capacity else size.astype(object) * full // capacity, full).astype(np.int64)
    parts = np.arange(2, 2 + count // 3)  # k - 1 activities of over a kth fill a batch
    whole, rest = np.divmod(size[:, None] * parts, full)
    by_parts = whole * np.where(rest == 0, parts - 1, parts)
    small = np.unique(np.append(size[(size > 0) & (2 * size <= full)], 1))  # those below one of these count for nothing
    least = small[np.linspace(0, len(small) - 1, count - len(parts)).round().astype(np.int64)]
    by_threshold = np.where(size[:, None] > full - least, full, size[:, None] * (size[:, None] >= least))
    return np.column_stack([by_threshold, by_parts])


def least_batches(size: Integers, capacity: int) -> Integers:
    """[i]: a lower bound on the batches that size[:i + 1] needs."""
    weights = dual_feasible_sizes(size, capacity, 16)
    plain = -(-size.astype(object).cumsum() // capacity)
    return np.asarray(np.maximum((-(-weights[:-1].cumsum(axis=0) // weights[-1])).max(axis=1), plain), np.int64)
