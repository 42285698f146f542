from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from batchprop._engine.core import Engine
from batchprop._inputs import Integers

class Search:
    def __init__(self, engine: Engine, filters: int, patience: float, watch: Callable[[], None]) -> None: ...
    @property
    def nodes(self) -> int: ...
    @property
    def most_placed(self) -> int: ...
    def settle(self) -> bool: ...
    def releases(self) -> list[int]: ...
    def attempt(
        self,
        deadlines: Integers,
        limit: int,
        cutoff: int,
        budget: int,
        preference: dict[str, float],
        credits: NDArray[np.float64] | None,
    ) -> bool | None: ...
    def batches(self) -> list[tuple[int, list[int]]]: ...
    def leaders(self) -> list[int]: ...
