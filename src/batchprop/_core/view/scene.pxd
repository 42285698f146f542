"""A scene: one machine as it stood at some moment, in working time, for finding out why a bound moved then.

Every such question is put as a refutation. The *suspect* is supposed to run and to break its new bound, and a reason in
`rules/reasons` looks for a contradiction. It states what that takes as premises, each as weak as will do.
Like a view, a scene can be turned round, so that a reason is written for one direction of time.
"""

from batchprop._core.basics.facts cimport DEADLINE
from batchprop._core.basics.memory cimport grow
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.pulse cimport Pulse
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.machine cimport Machine
from batchprop._core.machine.setups cimport Setups
from batchprop._core.view.load cimport LoadMemory
from batchprop._core.view.seen cimport SeenActivity

# Where the added relations put an activity, as seen from the suspect.
cdef enum:
    ALONGSIDE = 0
    BEFORE = 1
    AFTER = 2

# Premises, after the four bounds.
cdef enum:
    RUNS = 4
    STAYS_OFF = 5
    PLACED = 6  # its value is one of those three

cdef enum:
    NO_SEAT = -1

cdef struct Witness:
    SeenActivity seen  # but for the window
    Time longest
    Time bound[4]  # as in a fact
    Time free[4]  # so much needs no premise
    bint runs  # it is sure to, or supposed to
    bint is_off  # it is sure not to
    int places  # a bit for each that the relations give it
    int since  # the greater, the later it last changed

cdef struct Premise:
    int seat
    int kind
    Time value

cdef struct Scene:
    const Machine* machine
    Witness* witnesses  # by the number on the machine
    Py_ssize_t count
    Py_ssize_t suspect  # or NO_SEAT
    int turn  # 0 forwards, and DEADLINE backwards
    const Setups* setups
    LoadMemory* loads
    Keyed* members  # room for each activity five times
    Premise* premises
    Py_ssize_t premise_count
    Py_ssize_t premise_capacity
    bint exhausted
    Pulse* pulse


cdef inline void face(Scene* scene, bint backward) noexcept nogil:
    scene.turn = DEADLINE if backward else 0
    scene.setups = &scene.machine.table.backward if backward else &scene.machine.table.forward


cdef inline Time known(const Scene* scene, Py_ssize_t seat, int side) noexcept nogil:
    return scene.witnesses[seat].bound[side ^ scene.turn]


cdef inline Time for_free(const Scene* scene, Py_ssize_t seat, int side) noexcept nogil:
    return scene.witnesses[seat].free[side ^ scene.turn]


cdef inline void suppose(Scene* scene, int side, Time value) noexcept nogil:
    """Of the suspect."""
    cdef Witness* witness = &scene.witnesses[scene.suspect]
    side ^= scene.turn
    witness.bound[side], witness.free[side] = max(witness.bound[side], value), max(witness.free[side], value)


cdef inline int turned(const Scene* scene, int place) noexcept nogil:
    return place ^ (BEFORE | AFTER) if scene.turn and place != ALONGSIDE else place


cdef inline bint is_placed(const Scene* scene, Py_ssize_t seat, int place) noexcept nogil:
    return scene.witnesses[seat].places >> turned(scene, place) & 1


cdef inline void add_premise(Scene* scene, Py_ssize_t seat, int kind, Time value) noexcept nogil:
    if grow(&scene.premises, &scene.premise_capacity, scene.premise_count + 1, sizeof(Premise)):
        scene.premises[scene.premise_count] = Premise(seat, kind, value)
        scene.premise_count += 1
    else:
        scene.exhausted = True


cdef inline bint need_place(Scene* scene, Py_ssize_t seat, int place) noexcept nogil:
    """Like the next ones it returns True, to end a condition."""
    add_premise(scene, seat, PLACED, turned(scene, place))
    return True


cdef inline bint need_to_run(Scene* scene, Py_ssize_t seat) noexcept nogil:
    add_premise(scene, seat, RUNS, 0)
    return True


cdef inline bint need_to_be_off(Scene* scene, Py_ssize_t seat) noexcept nogil:
    add_premise(scene, seat, STAYS_OFF, 0)
    return True


cdef inline bint need_bound(Scene* scene, Py_ssize_t seat, int side, Time value) noexcept nogil:
    if value > for_free(scene, seat, side):
        add_premise(scene, seat, side ^ scene.turn, value)
    return True


cdef inline Time share_of_first(Time first, Time first_free, Time second, Time second_free, Time total) noexcept nogil:
    """Two bounds add up to `total` or more. The slack goes where it saves a premise, and else to the first."""
    if first_free + second >= total:
        return first_free
    return total - second_free if first + second_free >= total else total - second


cdef inline bint clash(
    Scene* scene, Py_ssize_t a, int lower, Time between, Py_ssize_t b, int upper, bint needed
) noexcept nogil:
    """Whether a lower bound of a, and some time more, lies beyond an upper bound of b."""
    if known(scene, a, lower) + between + known(scene, b, upper) <= 0:
        return False
    if not needed:
        return True
    if scene.witnesses[a].since < scene.witnesses[b].since:
        a, lower, b, upper = b, upper, a, lower
    cdef Time share = share_of_first(
        known(scene, a, lower), for_free(scene, a, lower), known(scene, b, upper), for_free(scene, b, upper),
        1 - between,
    )
    return need_bound(scene, a, lower, share) and need_bound(scene, b, upper, 1 - between - share)
