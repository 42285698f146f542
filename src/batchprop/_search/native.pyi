import numpy as np
from numpy.typing import NDArray

from batchprop._engine.native import Engine
from batchprop._model.inputs import Integers

class Search:
    def __init__(self, engine: Engine, filters: int, patience: float) -> None: ...
    @property
    def nodes(self) -> int: ...
    @property
    def most_placed(self) -> int: ...
    def settle(self) -> bool: ...
    def releases(self) -> Integers: ...
    def attempt(
        self,
        deadlines: Integers,
        limit: int,
        cutoff: int,
        budget: int,
        preference: dict[str, float],
        credits: NDArray[np.float64] | None,
    ) -> bool | None: ...
    def schedule(self) -> tuple[Integers, Integers]: ...
