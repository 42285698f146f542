"""Records that are kept by column. A reader has them so, and most callers never ask for them one by one."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any, TypeVar

_Record = TypeVar("_Record")


class RecordColumns(Sequence[_Record]):
    def __init__(self, kind: type[_Record], **columns: Sequence[Any]) -> None:
        """There is a column for each field."""
        self.kind, self.columns = kind, columns

    @cached_property
    def _records(self) -> tuple[_Record, ...]:
        return tuple(map(self.kind, *(self.columns[key] for key in self.kind.__match_args__)))  # type: ignore[attr-defined]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, index: Any) -> Any:
        return self._records[index]

    def __iter__(self) -> Iterator[_Record]:
        return iter(self._records)


def field_of(records: Sequence[Any], key: str) -> list[Any]:
    return list(records.columns[key] if isinstance(records, RecordColumns) else map(attrgetter(key), records))
