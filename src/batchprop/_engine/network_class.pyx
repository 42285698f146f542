"""The calls that only a `Shop` has."""

from batchprop._core.basics.facts cimport IS_ABSENT, IS_PRESENT, fact_on
from batchprop._core.network.decisions cimport is_open
from batchprop._core.network.state cimport NetworkState
from batchprop._engine.native cimport Propagator

from batchprop._model import inputs
from batchprop._model.vocabulary import InputError


cdef class Network(Propagator):
    """The state of one shop, and the calls that change it."""

    cdef str noun(self):
        return "Shop"

    cdef Py_ssize_t other_index(self, object i) except -2:
        if not isinstance(i, str):
            return Propagator.other_index(self, i)
        if self.numbers is None:
            self.numbers = {name: place for place, name in enumerate(self._problem.labels.names)}
        if i not in self.numbers:
            raise InputError(inputs.unknown("activity", i, self.numbers))
        return self.numbers[i]

    def assign(self, i, machine):
        """Decide that activity i runs, and on the machine of this name."""
        self.decide(fact_on(IS_PRESENT, self.checked_index(i), self.machine_number(machine)))

    def forbid(self, i, machine):
        """Decide that activity i does not run on the machine of this name."""
        self.decide(fact_on(IS_ABSENT, self.checked_index(i), self.machine_number(machine)))

    cdef Py_ssize_t machine_number(self, object name) except -1:
        if self.machine_numbers is None:
            self.machine_numbers = {known: place for place, known in enumerate(self._problem.machine_names)}
        if not isinstance(name, str) or name not in self.machine_numbers:
            raise InputError(inputs.unknown("machine", name, self.machine_numbers))
        return self.machine_numbers[name]

    def machines_of(self, i):
        """The names of the machines on which activity i can still run, in the shop's order."""
        cdef Py_ssize_t mode, number = self.checked_index(i)
        cdef const NetworkState* network = self.acquire().network
        try:
            return [
                self._problem.machine_names[network.modes[mode].machine]
                for mode in range(network.routing.first_mode[number], network.routing.first_mode[number + 1])
                if is_open(network, mode)
            ]
        finally:
            self.done()
