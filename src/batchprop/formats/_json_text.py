"""Writes JSON whose decimal numbers are exact, which `json.dumps` cannot do."""

import json

from batchprop._model.units import in_units
from batchprop._model.vocabulary import NEVER


class _Literal(str):
    pass


def number(ticks: int | None, decimals: int) -> _Literal | None:
    return None if ticks is None or ticks == NEVER else _Literal(in_units(ticks, decimals))


def dumps(document: dict[str, object], *, ensure_ascii: bool) -> str:
    """An object with a line for each key, and one for each entry of a list or table of compound values."""

    def inline(value: object) -> str:
        if isinstance(value, dict | list):
            return wrap(value, ", ".join(entries(value)))
        return value if isinstance(value, _Literal) else json.dumps(value, ensure_ascii=ensure_ascii)

    def entries(value: dict[str, object] | list[object]) -> list[str]:
        if isinstance(value, dict):
            return [f"{inline(key)}: {inline(entry)}" for key, entry in value.items()]
        return [inline(entry) for entry in value]

    def wrap(value: object, text: str) -> str:
        return f"{{{text}}}" if isinstance(value, dict) else f"[{text}]"

    def block(value: object) -> str:
        if isinstance(value, dict | list):
            first = next(iter(value.values() if isinstance(value, dict) else value), None)
            if isinstance(first, dict | list):
                return wrap(value, "\n    " + ",\n    ".join(entries(value)) + "\n  ")
        return inline(value)

    return "{\n" + ",\n".join(f"  {inline(key)}: {block(value)}" for key, value in document.items()) + "\n}\n"
