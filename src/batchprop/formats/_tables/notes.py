"""Says how the tables were understood."""

from batchprop._model.inputs import show
from batchprop._model.units import written
from batchprop.formats._tables.columns import Columns, flag, ignoring
from batchprop.formats._tables.headings import split_heading
from batchprop.formats._tables.jobs.strays import is_priority
from batchprop.formats._tables.plan import Plan
from batchprop.formats._tables.table import Column


def notes_on(plan: Plan) -> list[str]:
    """Which column was taken for what, and in which unit."""
    notes = [_of_table(columns, carried=columns in plan.job_tables) for columns in plan.tables]
    if plan.setups.remark:
        notes.append(f"{plan.setups.name}: {plan.setups.remark}.")
    return [*notes, " ".join(facts)] if (facts := _facts(plan)) else notes


def _of_table(columns: Columns, *, carried: bool) -> str:
    taken = sorted((it for it in columns.taken.values() if it.role != "flow"), key=lambda column: column.index)
    parts = [", ".join(map(_described, taken))]
    if others := [column.heading for column in columns.unused() if column.heading]:
        parts.append(f"{'carried along' if carried else 'not read'}: {', '.join(others)}")
    if columns.ignored:
        parts.append(f"ignored: {', '.join(columns.ignored)}")
    return f"{columns.table.name}: {'; '.join(parts)}."


def _described(column: Column) -> str:
    own = split_heading(column.heading).key == column.role.replace("_", "") or column.sources
    return " ".join([column.role if own else f"{column.role} = {show(column.heading)}", *filter(None, column.read_as)])


def _facts(plan: Plan) -> list[str]:
    machines, context, columns = plan.machines, plan.labels.context, plan.jobs.columns
    facts = [f"Dates have the {order}." for order in plan.times.dates.orders_used]
    if "step" in columns and columns["step"].role == "flow":
        facts.append("Each job has a step on each of its machines, from left to right.")
    elif plan.rows.chained:
        facts.append(
            f"The steps of an order follow each other {'by number' if 'step' in columns else 'as the rows do'}."
        )
    if plan.jobs.loads:
        loads = [f"{name} into {len(own)}" for name, own in list(plan.jobs.loads.items())[:5]]
        facts.append(f"Split into loads: {', '.join(loads)}{' and others' * (len(plan.jobs.loads) > 5)}.")
    if machines.batching and (unary := [it for it in machines.all() if not machines.capacity_of(it)]):
        facts.append(f"Without a capacity, and so without batches: {', '.join(unary)}.")
    if context.origin is not None:
        facts.append(
            f"The machines are ready at {written(context.origin)}{f' in {context.zone}' * bool(context.zone)}."
        )
    if (last := plan.calendars.last_start) is not None:
        facts.append(f"Jobs may start until {plan.labels.time(last // plan.times.tick)}.")
    if closing := plan.calendars.closing:
        facts.append(f"The last dated shift ends at {plan.labels.time(max(closing.values()) // plan.times.tick)}.")
    if context.unit is not None:
        facts.append(f"Results are in {context.unit}.")
    return facts


def against_weights(plan: Plan) -> str | None:
    """The error for an objective with weights, if a column could be meant for them but was not taken."""
    column = next(filter(is_priority, plan.jobs.columns.others), None)
    if column is None or "weight" in plan.jobs.columns:
        return None
    return (
        f"{column.place(None)}: the objective has weights; give {flag('weight', column)} if a higher number "
        f"counts for more, or {ignoring(column)}"
    )
