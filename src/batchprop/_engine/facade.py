"""What `Resource` and `Shop` do alike in Python."""

import copy
import copyreg
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from batchprop._engine import native
from batchprop._model.labels import WithUnits
from batchprop._model.objective import WITH_DUE_DATES, Objective, checked_weights
from batchprop._model.vocabulary import NEVER, Filter, FilterStats

if TYPE_CHECKING:
    from batchprop._engine.native import Propagator as _Base
else:

    class _Base:
        __slots__ = ()


class Facade(_Base, WithUnits):
    """A copy is a clone by the core, with every open level."""

    __slots__ = ()

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        pickles_itself = any(
            not getattr(cls, name).__module__.startswith("batchprop.") for name in ("__reduce__", "__setstate__")
        )
        if pickles_itself or cls.__reduce_ex__ is not object.__reduce_ex__:  # then `copy` is to go that way, too
            for name in ("__copy__", "__deepcopy__"):
                if getattr(cls, name) is getattr(Facade, name):
                    setattr(cls, name, None)

    @property
    def stats(self) -> dict[Filter, FilterStats]:
        """The calls, changes and failures of each filter so far, over all machines. `pop` does not undo them."""
        return {rule: FilterStats(*counters) for rule, counters in zip(Filter, native.counters(self), strict=True)}

    def bound(self, objective: Objective | None = None) -> int | None:
        """A cost that no schedule of the present state is below, or None if it knows that there is none.

        The objective is as for `solve`. It does not propagate, so call `propagate` first. It is exact once every
        presence, machine and start is fixed.
        """
        if self._problem is None:
            raise RuntimeError(f"this {type(self).__name__} was never initialised")
        if self._priced is None or not (isinstance(objective, str | dict | None) and self._priced[0] == objective):
            weights = checked_weights(self._own_objective() if objective is None else objective)
            if not WITH_DUE_DATES.isdisjoint(weights) and (self._problem.activities.due == NEVER).all():
                return self._bound_without_due_dates(weights)
            self._priced = (
                weights if isinstance(objective, Mapping) else objective,
                native.Prices(self._problem, weights),
            )
        return self._priced[1].bound(self)

    def _own_objective(self) -> Objective:
        return "makespan"

    def _bound_without_due_dates(self, weights: dict[str, int]) -> int | None:
        raise NotImplementedError

    def __bool__(self) -> bool:
        return True

    def _clone(self) -> Self:
        twin = type(self).__new__(type(self))
        native.clone(twin, self, True)
        return twin

    def __copy__(self) -> Self:
        twin = self._clone()
        vars(twin).update(vars(self))
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = memo[id(self)] = self._clone()
        vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    def _reduced(self, state: dict[str, Any]) -> tuple[Any, ...]:
        return copyreg.__newobj__, (type(self),), state | {"attributes": dict(vars(self))}  # type: ignore[attr-defined]
