"""Which rules are due, and by which path each runs. Every rule that works on a view is started here.

A set of passes is a bit mask: pass 2r is rule r forwards, and pass 2r + 1 the same backwards.
"""

from libc.stdint cimport int64_t

from batchprop._core.basics.fast_paths cimport (
    DIAGRAM_OF_FULL_BATCHES,
    EDGES_IN_BLOCKS,
    EDGES_IN_TREE,
    EDGES_ON_TIMELINE,
    NOT_LAST_BY_SUMS,
    NOT_LAST_IN_BLOCKS,
    SWEEP_IN_BLOCKS,
    SWEEP_ON_TIMELINE,
    FastPaths,
    takes,
)
from batchprop._core.basics.ledger cimport (
    BY_BATCH_MATES,
    BY_COMPOSITION,
    BY_DIAGRAM,
    BY_EDGE_FINDING,
    BY_LEAST_LOAD,
    BY_NOT_AFTER,
    BY_NOT_LAST,
    BY_ORIGIN,
    BY_PAIRS,
    BY_RUN_LIMIT,
    BY_SWEEP,
    EDGE_FINDING,
    NOT_BEFORE_NOT_AFTER,
    NOT_FIRST_NOT_LAST,
    SEQUENCE_COMPOSITION,
    STRETCH_RULES,
    Ledger,
    Rule,
    begin_pass,
    filter_of,
)
from batchprop._core.basics.outcome cimport FAILED, INTERRUPTED, TIGHTENED, UNCHANGED, Outcome
from batchprop._core.basics.pulse cimport interrupted
from batchprop._core.engine.state cimport EngineState
from batchprop._core.rules.batch_mates cimport seek_mates
from batchprop._core.rules.composition cimport compose_runs
from batchprop._core.rules.diagram cimport draw_diagram
from batchprop._core.rules.diagram_parts cimport Diagram
from batchprop._core.rules.edge_finding cimport find_edges
from batchprop._core.rules.fast.blocks cimport fits_in_blocks
from batchprop._core.rules.fast.diagram_full_batches cimport draw_full_batches, suits_full_batches
from batchprop._core.rules.fast.edge_finding_blocks cimport can_screen, find_edges_in_blocks
from batchprop._core.rules.fast.edge_finding_lanes cimport rules_out_edges
from batchprop._core.rules.fast.edge_finding_plain cimport find_edges_plain
from batchprop._core.rules.fast.not_last_blocks cimport lower_deadlines_in_blocks
from batchprop._core.rules.fast.not_last_lanes cimport not_last_in_lanes
from batchprop._core.rules.fast.not_last_plain cimport not_last_by_sums
from batchprop._core.rules.fast.precedence_sweep_blocks cimport sweep_in_blocks
from batchprop._core.rules.fast.precedence_sweep_lanes cimport sweep_in_lanes
from batchprop._core.rules.fast.precedence_sweep_plain cimport sweep_on_timeline
from batchprop._core.rules.least_loads cimport fill_batches
from batchprop._core.rules.not_last cimport lower_deadlines
from batchprop._core.rules.pairs cimport order_pairs
from batchprop._core.rules.precedence_sweep cimport sweep_added_predecessors, sweep_predecessors
from batchprop._core.rules.run_limits cimport limit_runs
from batchprop._core.rules.scratch cimport EdgeScratch, NotLastScratch, Scratch, SweepScratch
from batchprop._core.rules.setup_chains cimport follow_origin
from batchprop._core.store.decisions cimport start_afresh
from batchprop._core.view.view cimport Stretch, View, covered_by

cdef enum:
    BOTH_WAYS = 3
    # All that `fast/shorts.pxd` does. Any other pass that is due runs after it, in the usual way.
    SHORTS_PASSES = (
        BOTH_WAYS << 2 * BY_SWEEP | BOTH_WAYS << 2 * BY_NOT_LAST | BOTH_WAYS << 2 * BY_NOT_AFTER
        | BOTH_WAYS << 2 * BY_EDGE_FINDING
    )


cdef inline void choose_passes(EngineState* engine, int filters) noexcept nogil:
    """For these filters. A search nearly always asks for the same ones again."""
    cdef const View* view = &engine.forward
    cdef Rule rule
    if filters == engine.stretch.filters:
        return
    engine.stretch.filters, engine.passes = filters, 0
    if not view.machine.traits.batching and covered_by(view, NOT_FIRST_NOT_LAST):
        filters &= ~NOT_BEFORE_NOT_AFTER  # without batches they are one rule
    if view.setups.longest_gap == 0 and covered_by(view, EDGE_FINDING):
        filters &= ~SEQUENCE_COMPOSITION  # it could only find an overload
    for rule in range(STRETCH_RULES):
        if filters & filter_of(rule):
            engine.passes |= (1 if rule == BY_COMPOSITION else BOTH_WAYS) << 2 * rule


cdef inline Outcome run_pass(EngineState* engine, Rule rule, bint backward) noexcept nogil:
    """On the stretch that is loaded. TIGHTENED if the rule has moved a bound there."""
    cdef Ledger* ledger = &engine.store.ledger
    cdef int64_t changes = ledger.counters[rule].changes
    if engine.patience < 0:
        return UNCHANGED
    begin_pass(ledger, rule)
    cdef bint finished = apply_rule(&engine.backward if backward else &engine.forward, &engine.scratch, rule)
    if ledger.failed:
        return FAILED
    if not finished or interrupted(&engine.pulse, engine.stretch.count):
        return INTERRUPTED
    engine.patience -= ledger.counters[rule].changes > changes
    return TIGHTENED if ledger.counters[rule].changes > changes else UNCHANGED


cdef inline bint is_busy(const Stretch* stretch, int64_t changes) noexcept nogil:
    """A rule that has moved so many bounds will find more, so it should go again before a dearer one."""
    return 8 * changes >= stretch.count


cdef inline bint apply_rule(View* view, Scratch* scratch, Rule rule) noexcept nogil:
    if rule == BY_SWEEP:
        return sweep(view, &scratch.sweep) and sweep_added_predecessors(view)
    if rule == BY_NOT_LAST or rule == BY_NOT_AFTER:
        return not_last(view, &scratch.not_last, rule == BY_NOT_AFTER)
    if rule == BY_EDGE_FINDING:
        return edge_finding(view, &scratch.edges)
    if rule == BY_COMPOSITION:
        return compose_runs(view, &scratch.composition)
    if rule == BY_DIAGRAM:
        return diagram_filter(view, scratch.diagram)
    if rule == BY_ORIGIN:
        return follow_origin(view, scratch.chains)
    if rule == BY_PAIRS:
        return order_pairs(view, &scratch.pairs, scratch.chains)
    if rule == BY_LEAST_LOAD:
        return fill_batches(view, &scratch.kin)
    if rule == BY_RUN_LIMIT:
        return limit_runs(view, &scratch.kin)
    return rule == BY_BATCH_MATES and seek_mates(view)


cdef inline bint sweep(View* view, SweepScratch* scratch) noexcept nogil:
    if view.machine.traits.plain:
        if sweep_in_lanes(view):
            return True
        if takes(&view.stretch.paths, SWEEP_ON_TIMELINE):
            return sweep_on_timeline(view, scratch)
    elif fits_in_blocks(view) and takes(&view.stretch.paths, SWEEP_IN_BLOCKS):
        return sweep_in_blocks(view)
    return sweep_predecessors(view)


cdef inline bint not_last(View* view, NotLastScratch* scratch, bint alone) noexcept nogil:
    if view.machine.traits.plain:
        if not_last_in_lanes(view):
            return True
        if takes(&view.stretch.paths, NOT_LAST_BY_SUMS):
            return not_last_by_sums(view, scratch)
    elif fits_in_blocks(view) and takes(&view.stretch.paths, NOT_LAST_IN_BLOCKS):
        return lower_deadlines_in_blocks(view, alone)
    return lower_deadlines(view, alone)


cdef inline bint edge_finding(View* view, EdgeScratch* scratch) noexcept nogil:
    if view.machine.traits.plain:
        if rules_out_edges(view):
            return True
        if view.stretch.paths.allowed & (EDGES_ON_TIMELINE | EDGES_IN_TREE):
            return find_edges_plain(view, scratch)
    elif can_screen(view) and takes(&view.stretch.paths, EDGES_IN_BLOCKS):
        return find_edges_in_blocks(view, scratch)
    return find_edges(view, scratch)


cdef inline bint diagram_filter(View* view, Diagram* diagram) noexcept nogil:
    if suits_full_batches(view) and takes(&view.stretch.paths, DIAGRAM_OF_FULL_BATCHES):
        return draw_full_batches(view, diagram)
    return draw_diagram(view, diagram)


cdef inline void allow_fast_paths(EngineState* engine, int allowed) noexcept nogil:
    engine.stretch.paths = FastPaths(allowed, 0)
    choose_passes(engine, 0)
    start_afresh(&engine.store, engine.store.level.failed)
