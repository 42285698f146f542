import io

import numpy as np
import pytest
from matplotlib.figure import Figure

from batchprop import Activity, InputError, Machine, Resource, Shop, read_shop, solve
from batchprop._present.canvas import BoxLabel, fit_figure
from batchprop.plot import plot_schedule, plot_windows
from tests.support.instances import ROOT

NAMES = [r"$\broken{$", "_hidden", "50% & more"]


def lathe(shift=0, deadline=(25, 27, None)):
    return Resource.unary(
        duration=[11, 10, 5],
        release=[shift, shift + 1, shift + 14],
        deadline=[d and d + shift for d in deadline],
        family=[0, 1, 2],
        names=NAMES,
        family_names=NAMES,
    )


def spans(collection):
    return [(path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in collection.get_paths()]


def texts(ax):
    ax.figure.savefig(io.BytesIO(), format="png")
    return [
        text.get_text().replace(r"\$", "$") for text in (*ax.get_yticklabels(), *ax.texts, *ax.get_legend().get_texts())
    ]


@pytest.mark.parametrize("shift", [0, 2**60])
def test_windows_before_and_after(shift):
    machine = lathe(shift, (25, 27, 35))
    machine.propagate()
    ax = plot_windows(machine, ax=Figure().subplots())
    assert spans(ax.collections[0]) == [(0, 25), (1, 27), (14, 35)]
    assert spans(ax.collections[1]) == [(0, 25), (1, 27), (21, 35)]
    assert texts(ax)[:6] == NAMES * 2


def test_the_conflict_is_marked():
    ax = plot_windows(lathe(deadline=(15, 15, None)), ax=Figure().subplots())
    assert spans(ax.collections[3]) == [(0, 15), (1, 15)]
    assert "conflict" in texts(ax)


def test_batches_are_stacked_with_setups_between():
    oven = Resource(
        capacity=10, processing=[4, 6], setup=[[0, 3], [9, 0]], release=[0] * 3, deadline=[None] * 3,
        family=[0, 0, 1], size=[4, 5, 10], names=NAMES,
    )  # fmt: skip
    ax = plot_schedule(oven, solve(oven), ax=Figure().subplots())
    assert spans(ax.collections[0]) == [(4, 7)]
    assert [path.vertices[:, 1].max() for path in ax.collections[1].get_paths()] == [4, 9, 10]
    assert set(NAMES) < set(texts(ax))


def test_there_must_be_a_schedule_to_draw():
    machine = lathe(deadline=(15, 15, None))
    with pytest.raises(InputError, match="no schedule"):
        plot_schedule(machine, solve(machine), ax=Figure().subplots())


def test_a_name_is_no_formula_on_shared_axes():
    left, right = Figure().subplots(1, 2, sharey=True)
    right.tick_params(labelleft=True)
    assert texts(plot_windows(lathe(), ax=left))[:3] == NAMES  # as a formula, the first could not be drawn


def test_the_title_names_the_objective_and_labels_fit_their_bars():
    names = [f"order {i} of a customer with a long name" for i in range(4)]
    machine = Resource.unary(duration=[40, 9, 2, 1], release=[0] * 4, deadline=[50] * 4, names=names)
    ax = plot_schedule(machine, solve(machine, objective="lateness"), ax=Figure(figsize=(5, 1.5)).subplots())
    assert ax.get_title("left") == "Schedule: optimal, lateness 2"
    shown = texts(ax)[:4]
    assert "" in shown and max(map(len, shown)) == 32
    for label, bar in zip(ax.texts, ax.collections[1].get_paths(), strict=True):
        inner, outer = label.get_window_extent(), bar.get_extents(ax.transData)
        assert not label.get_text() or (inner.width <= outer.width and inner.height <= outer.height)


def test_breaks_are_drawn_and_work_pauses_over_them():
    line = Resource.unary(
        duration=[3, 4], release=[0, 1], deadline=[3, 20], breaks=[(5, 8), (90, 95)], break_rule="pause"
    )
    schedule = plot_schedule(line, solve(line), ax=Figure().subplots())
    assert spans(schedule.collections[1]) == [(0, 3), (3, 10)]
    for ax in (schedule, plot_windows(line, ax=Figure().subplots())):
        assert spans(ax.collections[-1]) == [(5, 8)]
        assert "break" in texts(ax)


def test_a_shop_has_a_row_for_each_machine():
    shop = read_shop(ROOT / "examples/line.json")
    ax = plot_schedule(shop, solve(shop), ax=Figure(figsize=(12, 4)).subplots())
    assert [label.get_text() for label in ax.get_yticklabels()] == ["saw", "laser", "oven"]
    assert set(shop.names) <= set(texts(ax))


def test_many_setups_share_a_few_paths():
    """Matplotlib renders a hatch anew for each path."""
    starts = 10 * np.arange(3000)
    line = Resource.unary(duration=[3] * 3000, release=starts, deadline=starts + 3, family=0 * starts, setup=[[2]])
    paths = plot_schedule(line, solve(line), ax=Figure().subplots()).collections[0].get_paths()
    assert (len(paths) < 10, sum(len(path.to_polygons()) for path in paths)) == (True, 2999)


def test_five_hundred_steps_have_names_and_no_family_is_grey():
    activities = [Activity(f"{i}", {f"m{i % 10}": 5}, f"f{i % 18}") for i in range(500)]
    shop, figure = Shop([Machine(f"m{m}") for m in range(10)], activities), Figure(layout="constrained")
    fit_figure(figure, ax := plot_schedule(shop, solve(shop), ax=figure.subplots()))
    figure.draw_without_rendering()
    assert {it.get_text() for it in ax.get_children() if isinstance(it, BoxLabel)} == set(shop.names)
    (boxes,) = (it for it in ax.collections if it.get_gid() == "activities")
    colours = {tuple(it[:3]) for it in boxes.get_facecolors()}
    assert len(colours) == 18 and min(max(it) - min(it) for it in colours) > 0.1
