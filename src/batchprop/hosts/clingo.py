"""A resource or a shop as a propagator in clingo.

It is registered in two parts. That for the start of a search and for its models is in Python. That for every step
between is compiled, which is quicker, and safe from a Ctrl-C while clingo backtracks: that would end the process.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import wraps
from typing import Any

import clingo
import numpy as np
from clingo._internal import _ffi, _handle_error, _lib

from batchprop._learning.native import CLINGO_FUNCTIONS, ClingoCallbacks
from batchprop._learning.posted import Posted, Theory
from batchprop._model import inputs
from batchprop._model.facts import KINDS, RELATIONS, Fact
from batchprop._model.inputs import MAX_TIME, show
from batchprop._model.problem import BOUNDS
from batchprop._model.solution import Solution
from batchprop._model.vocabulary import NEVER, Filter, InputError
from batchprop.resource import Resource
from batchprop.shop import Shop

__all__ = ["post"]

_TIMES = range(-(2**31), 2**31)
_IN_NUMBERS = re.compile(r"(\w{4,})\((\d+),(-?\d+)\)")
_FALSE = -1  # as a solver literal


def post(
    host: Any,
    problem: Resource | Shop,
    literals: Mapping[Fact, Any] | None = None,
    *,
    filters: Filter = Filter.ALL,
) -> Posted:
    """Make each symbol of a grounded `Control` true exactly if its fact is true of some schedule of the problem.

    Without `literals` it takes the atoms that are spelled like facts, such as ``precedence(I,J)``. It works on a
    copy of the problem, and `filters` can add ``Filter.DIAGRAM``.
    """
    if not isinstance(host, clingo.Control):
        raise InputError(f"host is {show(host)}, not a clingo.Control")
    guest = _Guest(host, Theory(problem, filters), literals)
    guest.register()
    return guest.theory.posted


class _Guest:
    def __init__(self, control: Any, theory: Theory, literals: Mapping[Fact, Any] | None) -> None:
        self.control, self.theory, self.is_spelled = control, theory, literals is None
        try:
            control.backend().__enter__().__exit__(None, None, None)
        except RuntimeError:
            raise InputError("clingo is solving; post before or after that") from None
        if literals is None:
            if not len(control.symbolic_atoms):
                raise InputError("the program has no atoms; ground it before you post")
            _check_times(theory.root)
        self.known: set[tuple[str, int]] = set()
        self.waiting = self.spelled_atoms() if literals is None else self.atoms_of(literals)
        self.atom_count = len(control.symbolic_atoms)
        self.found: dict[int, Callable[[], Solution]] = {}  # by thread
        self.callbacks = ClingoCallbacks([_address(_ffi.addressof(_lib, it)) for it in CLINGO_FUNCTIONS], self.stop)
        self.is_encoded = False

    def atoms_of(self, literals: Mapping[Fact, Any]) -> list[tuple[Fact, int]]:
        """Each fact with its program literal."""
        self.theory.check_facts(literals)
        atoms, pairs = self.control.symbolic_atoms, []
        for fact, symbol in literals.items():
            if not isinstance(symbol, clingo.Symbol):
                raise InputError(f"the literal of {fact} is {show(symbol)}, not a clingo.Symbol")
            if (atom := atoms[symbol]) is None:
                raise InputError(
                    f"the literal of {fact} is {symbol}, which the program lacks; ground it before you post"
                )
            if fact.kind in BOUNDS and fact.value not in _TIMES and fact.value != NEVER:
                raise InputError(f"{fact}: the time is past clingo's 32 bits; count from a later origin")
            pairs.append((fact, atom.literal))
        return pairs

    def spelled_atoms(self) -> list[tuple[Fact, int]]:
        """Those that are new. A program may be grounded further between two searches."""
        atoms, names = self.control.symbolic_atoms, {name: i for i, name in enumerate(self.theory.root.names)}
        signatures = ((kind, 1 if kind in ("present", "absent") else 2) for kind in KINDS)
        found = ((it.symbol, it.literal) for key in signatures for it in atoms.by_signature(*key))
        new = [
            (text, symbol, literal) for symbol, literal in found if ((text := str(symbol)), literal) not in self.known
        ]
        pairs = [(_fact_of(text, symbol, names), literal) for text, symbol, literal in new]
        self.theory.check_facts(dict(pairs))
        self.known.update((text, literal) for text, _, literal in new)
        return pairs

    def register(self) -> None:
        control, (*functions, data) = self.control, self.callbacks.addresses
        control.register_propagator(self)
        compiled = _ffi.new("clingo_propagator_t*")
        for (name, field), address in zip(_ffi.typeof("clingo_propagator_t").fields, functions, strict=False):
            setattr(compiled, name, _ffi.cast(field.type, address))
        _handle_error(_lib.clingo_control_register_propagator(control._rep, compiled, _ffi.cast("void*", data), False))
        control.solve = self.listening(control.solve)

    def listening(self, solve: Callable[..., Any]) -> Callable[..., Any]:
        """A propagator never hears which of the assignments that it has accepted become models."""

        @wraps(solve)
        def search(assumptions: Any = (), on_model: Any = None, *arguments: Any, **keywords: Any) -> Any:
            def hear(model: Any) -> Any:
                self.theory.posted._find = self.found[model.thread_id]
                return None if on_model is None else on_model(model)

            return solve(assumptions, hear, *arguments, **keywords)

        return search

    def stop(self, error: BaseException) -> None:
        """clingo raises this in place of its own error."""
        self.control._error.error = type(error), error, error.__traceback__

    def init(self, init: Any) -> None:
        self.callbacks.serve([])
        if self.is_spelled and (self.is_encoded or len(init.symbolic_atoms) != self.atom_count):
            self.waiting += self.spelled_atoms()
        clauses = []
        if self.waiting or not self.is_encoded:
            given = [(fact, init.solver_literal(literal) if literal else _FALSE) for fact, literal in self.waiting]
            clauses = self.theory.encode(given, init.add_literal)
        learners = [self.theory.learner() for _ in range(init.number_of_threads)]
        fixed = list(filter(init.assignment.is_true, (literal for _, literal in self.theory.meanings)))
        implied, *_ = [learner.begin(fixed) for learner in learners]
        self.callbacks.serve(learners)
        all(map(init.add_clause, [*clauses, *([[]] if implied is None else ([literal] for literal in implied))]))
        self.waiting, self.is_encoded = [], True

    def check(self, control: Any) -> None:
        if isinstance(verdict := self.theory.judge(control.assignment.is_true), list):
            control.add_clause(verdict, lock=True)
        else:
            self.found[control.thread_id] = verdict


def _address(function: Any) -> int:
    return int(_ffi.cast("uintptr_t", function))


def _fact_of(text: str, symbol: Any, names: dict[str, int]) -> Fact:
    """An activity is its number or its name, and a machine its name."""

    def arguments() -> Iterator[Any]:
        for place, term in enumerate(symbol.arguments):
            word = term.string if term.type is clingo.SymbolType.String else str(term)
            if place == 1 and symbol.name in ("on", "off"):
                yield word
            elif term.type is clingo.SymbolType.Number:
                yield term.number
            elif place == 1 and symbol.name not in RELATIONS:
                raise InputError(f"the time {term} is not a number")
            elif word not in names:
                raise InputError(inputs.unknown("activity", word, names))
            else:
                yield names[word]

    try:
        if plain := _IN_NUMBERS.fullmatch(text):  # ten times as quick
            return Fact(plain[1], int(plain[2]), int(plain[3]))
        return Fact(symbol.name, *arguments())
    except InputError as error:
        raise InputError(f"the atom {text}: {error}") from None


def _check_times(problem: Resource | Shop) -> None:
    """The grounder would have wrapped such a time around in silence."""
    for name in BOUNDS:
        times = getattr(problem._problem.activities, name)
        for i in np.flatnonzero((np.abs(times) < MAX_TIME) & ((times < _TIMES.start) | (times >= _TIMES.stop)))[:1]:
            raise InputError(f"{name}[{i}] is {times[i]}, past clingo's 32 bits; count from a later origin")
