"""Times are whole numbers of ticks. A file with decimal times has 10**decimals ticks to its own unit."""

MAX_DECIMALS = 9


def in_units(ticks: int, decimals: int) -> str:
    """A time as the user would write it, exactly."""
    whole, fraction = divmod(abs(int(ticks)), 10**decimals)
    sign = "-" if ticks < 0 else ""
    return f"{sign}{whole}.{fraction:0{decimals}d}".rstrip("0") if fraction else f"{sign}{whole}"
