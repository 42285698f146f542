"""The memory of each rule. The dispatcher hands a rule its own and no other. Nothing in it outlasts a pass.

An entry by family counts only if it has the rule's current serial, so that no pass has to clear them all.
"""

from libc.stdint cimport int64_t
from libc.stdlib cimport free

from batchprop._core.basics.memory cimport Pool, take, take_raw
from batchprop._core.basics.order cimport Keyed
from batchprop._core.basics.theta_tree cimport TreeNode, leaves_for
from batchprop._core.basics.timeline cimport Slot
from batchprop._core.basics.times cimport Time
from batchprop._core.machine.bounds cimport Earliest
from batchprop._core.machine.machine cimport Machine
from batchprop._core.rules.diagram_parts cimport Diagram
from batchprop._core.view.seen cimport SeenActivity

cdef struct SweepScratch:
    int* ranks  # by seat
    Slot* slots

cdef struct NotLastScratch:
    TreeNode* nodes

cdef struct WaitingFamily:
    int64_t serial
    Py_ssize_t first
    SeenActivity largest  # made up of the greatest size and the greatest duration in its list

cdef struct EdgeScratch:
    Time* ends_after  # by position, like the next
    int* next_waiting
    int* families  # those that wait
    WaitingFamily* by_family
    int64_t serial
    Slot* slots
    TreeNode* nodes

cdef struct ScanStep:
    const SeenActivity* activity
    Py_ssize_t place  # in the forward scan
    Time spare
    unsigned families

cdef struct CountedFamily:
    int64_t serial
    int64_t tried
    Py_ssize_t count

cdef struct CompositionScratch:
    ScanStep* steps
    ScanStep* mirrored_steps
    int* places  # by seat
    CountedFamily* by_family
    int64_t serial

# A batch that a setup chain can go on from.
cdef struct Source:
    Time end
    Time deadline
    Time duration
    Py_ssize_t family

cdef struct ReachedFamily:
    int64_t serial  # once it is a source
    Time end

cdef struct ChainScratch:
    Source* sources
    int* bridges
    ReachedFamily* by_family
    int64_t serial

cdef struct PairScratch:
    Time* rooms  # by seat
    int* in_the_way  # seats

# The activities of one family, by rising release.
cdef struct Kin:
    const SeenActivity** members
    Py_ssize_t count

cdef struct Mate:
    Earliest shared  # the batch with it
    int64_t size
    Py_ssize_t seat

cdef struct KinScratch:
    Kin* by_family
    const SeenActivity** members
    int* places  # by position: among its kin
    Mate* mates
    Keyed* order
    Time* ends

cdef struct Scratch:
    SweepScratch sweep
    NotLastScratch not_last
    EdgeScratch edges
    CompositionScratch composition
    ChainScratch chains[2]  # for each direction of time
    PairScratch pairs
    KinScratch kin
    Diagram* diagram  # NULL until that rule first runs


cdef inline void allocate_scratch(Scratch* scratch, const Machine* machine, Pool* pool) noexcept nogil:
    """For a zeroed one."""
    cdef Py_ssize_t backward, count = machine.count, families = machine.families
    scratch.edges.ends_after = <Time*>take_raw(pool, count, sizeof(Time))
    scratch.edges.next_waiting = <int*>take_raw(pool, count, sizeof(int))
    scratch.edges.families = <int*>take_raw(pool, families, sizeof(int))
    scratch.edges.by_family = <WaitingFamily*>take(pool, families, sizeof(WaitingFamily))
    scratch.composition.steps = <ScanStep*>take_raw(pool, count, sizeof(ScanStep))
    scratch.composition.mirrored_steps = <ScanStep*>take_raw(pool, count, sizeof(ScanStep))
    scratch.composition.places = <int*>take(pool, count, sizeof(int))
    scratch.composition.by_family = <CountedFamily*>take(pool, families, sizeof(CountedFamily))
    if machine.traits.plain:
        scratch.sweep.ranks = <int*>take_raw(pool, count, sizeof(int))
        scratch.sweep.slots = <Slot*>take_raw(pool, count, sizeof(Slot))
        scratch.not_last.nodes = <TreeNode*>take_raw(pool, 2 * leaves_for(count), sizeof(TreeNode))
        scratch.edges.slots = <Slot*>take_raw(pool, count, sizeof(Slot))
        scratch.edges.nodes = <TreeNode*>take_raw(pool, 2 * leaves_for(count), sizeof(TreeNode))
    for backward in range(2 * machine.traits.neighbourly):
        scratch.chains[backward].sources = <Source*>take_raw(pool, families + 1, sizeof(Source))
        scratch.chains[backward].bridges = <int*>take_raw(pool, count, sizeof(int))
        scratch.chains[backward].by_family = <ReachedFamily*>take(pool, families, sizeof(ReachedFamily))
    if machine.traits.neighbourly:
        scratch.pairs.rooms = <Time*>take_raw(pool, count, sizeof(Time))
        scratch.pairs.in_the_way = <int*>take_raw(pool, count, sizeof(int))
    if machine.rules.min_load != NULL or machine.rules.max_run != NULL:
        scratch.kin.by_family = <Kin*>take_raw(pool, families, sizeof(Kin))
        scratch.kin.members = <const SeenActivity**>take_raw(pool, count, sizeof(SeenActivity*))
        scratch.kin.places = <int*>take_raw(pool, count, sizeof(int))
    if machine.rules.max_run != NULL:
        scratch.kin.ends = <Time*>take_raw(pool, count, sizeof(Time))
    if machine.rules.min_load != NULL:
        scratch.kin.mates = <Mate*>take_raw(pool, count, sizeof(Mate))
        scratch.kin.order = <Keyed*>take_raw(pool, count, sizeof(Keyed))


cdef inline void free_scratch(Scratch* scratch) noexcept nogil:
    if scratch.diagram != NULL:
        free(scratch.diagram.vertices)
        free(scratch.diagram.arcs)
        free(scratch.diagram)
