"""Again, copied, in parallel, with learning: each works or is refused."""

import pytest

from batchprop import InputError, Resource
from tests.hosts.drivers import Choco, CpSat, Scip, load

BEST = 73


def lathe():
    return Resource.unary(duration=[2, 3, 4, 2], release=[4, 4, 2, 4], deadline=[18] * 4)


def with_lathe(host):
    """Returns the starts and their weighted sum."""
    a, b, c, d = starts = [host.integer(0, 18) for _ in range(4)]
    host.post(starts, lathe())
    total = host.integer(0, 500)
    if type(host) is Choco:
        host.model.scalar(starts, [4, 4, 3, 1], "=", total).post()
    else:
        (host.model.addCons if type(host) is Scip else host.model.add)(total == 4 * a + 4 * b + 3 * c + d)
    return starts, total


@pytest.mark.parametrize("Host", [Choco, Scip, CpSat])
def test_variables_of_another_model_are_refused(Host):
    host, other = Host(), Host()
    own, foreign = ([model.integer(0, 18), model.boolean()] for model in (host, other))
    one = Resource.unary(duration=[1], release=[0], deadline=[5], optional=[True])
    with pytest.raises(InputError, match=r"starts\[0\] .* of this .* model"):
        host.post(foreign[:1], one, own[1:])
    with pytest.raises(InputError, match=r"presences\[0\] .* of this .* model"):
        host.post(own[:1], one, foreign[1:])


def test_scip_again_and_with_a_second_resource():
    host = Scip()
    starts, total = with_lathe(host)
    for _ in range(3):
        assert host.minimum(total) == BEST
        host.model.freeTransform()
    host.post(starts[:1], Resource.unary(duration=[1], release=[12], deadline=[18]))
    assert host.minimum(total) > BEST


def test_scip_resumed_after_a_limit(monkeypatch):
    host = Scip()
    monkeypatch.setattr("batchprop.hosts._scip_pairs.MAX_PAIRS", 0)  # or the root would settle it
    host.model.setObjective(with_lathe(host)[1])
    host.model.setParam("limits/nodes", 1)
    host.model.optimize()
    assert host.model.getStatus() == "nodelimit"
    host.model.setParam("limits/nodes", -1)
    host.model.optimize()
    assert round(host.model.getObjVal()) == BEST


@pytest.mark.parametrize("threads", [{}, {"parallel/maxnthreads": 4}, {"parallel/minnthreads": 1}])
def test_scip_concurrently_is_refused(threads, capfd):
    host = Scip()
    total = with_lathe(host)[1]
    with pytest.raises(Exception, match="SCIP"):
        host.model.setParams(threads)
        host.model.solveConcurrent()
    assert "threads" in capfd.readouterr().err
    assert host.minimum(total) == BEST


def test_scip_says_that_a_written_problem_lacks_the_resource(tmp_path):
    host = Scip()
    with_lathe(host)
    with pytest.warns(RuntimeWarning, match="without its batchprop resource"):
        host.model.writeProblem(str(tmp_path / "model.cip"), verbose=False)


def test_a_copy_in_scip_takes_the_resource_again():
    host, twin = Scip(), Scip()
    starts, total = with_lathe(host)
    twin.model = host.library.Model(sourceModel=host.model, origcopy=True)
    variable = {variable.name: variable for variable in twin.model.getVars()}
    twin.post([variable[start.name] for start in starts], lathe())
    assert twin.minimum(variable[total.name]) == host.minimum(total) == BEST


def test_choco_with_learning_is_refused():
    host = Choco()
    host.model = type(host.model)(lcg=True)
    with pytest.raises(InputError, match="lcg=True"):
        with_lathe(host)


@pytest.mark.parametrize("settings", [{}, {"enable_sat": True}])
@pytest.mark.parametrize("restarts", [False, True])
def test_choco_with_restarts_and_clauses(settings, restarts):
    host = Choco()
    host.model = type(host.model)(**settings)
    total = with_lathe(host)[1]
    if restarts:
        host.model.get_solver().set_restart_on_solutions()
    assert host.minimum(total) == BEST


def test_choco_with_a_resource_posted_between_two_solutions():
    host = Choco()
    starts = [host.integer(0, 3), host.integer(0, 3)]
    assert host.model.get_solver().solve()
    host.post(starts, Resource.unary(duration=[3, 3], release=[0, 0], deadline=None))
    assert host.solutions(starts) == {(0, 3), (3, 0)}


def test_choco_in_parallel_is_refused():
    before, after = Choco(), Choco()
    portfolio = load("pychoco.parallel_portfolio", "choco")[0].ParallelPortfolio()
    with_lathe(before)
    with pytest.raises(InputError, match="ParallelPortfolio"):
        portfolio.add_model(before.model)
    portfolio.add_model(after.model)
    with pytest.raises(InputError, match="ParallelPortfolio"):
        with_lathe(after)


def test_cpsat_again_cloned_and_on_several_workers():
    host = CpSat()
    total = with_lathe(host)[1]
    assert host.minimum(total) == host.minimum(total) == BEST
    host.model, host.solver.parameters.num_workers = host.model.clone(), 4
    assert host.minimum(host.model.get_int_var_from_proto_index(total.index)) == BEST


def test_cpsat_takes_sizes_up_to_its_limit():
    def oven(size):
        return Resource(capacity=2**61, processing=[1], family=[0] * 2, size=size, release=[0] * 2, deadline=[9] * 2)

    host = CpSat()
    starts = [host.integer(0, 9), host.integer(0, 9)]
    with pytest.raises(InputError, match="sizes add up"):
        host.post(starts, oven([2**61, 2**61]))
    host.post(starts, oven([2**60, 2**60]))
    assert host.minimum(sum(starts)) == 0
