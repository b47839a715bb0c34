from pathlib import Path

import pytest
import xarray as xr

import evohebb as eh

MODEL = eh.Model(eh.Stabilizing())


def swept(shell, text, flags=""):
    Path("study.toml").write_text(text)
    shell(f"sweep study.toml --seed 1 --out study.nc {flags}")
    return eh.load("study.nc")


def test_a_study_file_gives_the_study_of_python(shell):
    text = "steps = 20\nreplicates = 2\nthin = 5\nalpha = 9\n"
    text += "[vary]\ncost = [0, 0.1]\nlearning-rate = ['1e-2', 0.1]\nneurons = [4, 6]"
    vary = {"cost": [0, 0.1], "learning_rate": [0.01, 0.1], "neurons": [4, 6]}
    rest = {"replicates": 2, "thin": 5, "plasticity": eh.Plasticity(alpha=9), "seed": 1}
    xr.testing.assert_equal(
        swept(shell, text), eh.sweep(MODEL, eh.Topology(), 20, vary=vary, **rest)
    )


def test_flags_win_over_fixed_and_varied_keys(shell):
    text = "steps = 2\nalpha = 9\n[vary]\ncost = [0, 1]\ntarget = [4, 7]\nstrength = [1, 2]"
    study = swept(shell, text, "--cost 0.5 --vary alpha=1,2,3 --vary target=5")
    assert dict(study["seed"].sizes) == {"target": 1, "strength": 2, "alpha": 3, "replicate": 1}
    assert eh.rerun_cell(study, strength=1, alpha=3).plasticity == eh.Plasticity(0.5, alpha=3)


def test_a_varied_key_replaces_the_files_fixed_one_as_in_python(shell):
    Path("study.toml").write_text("steps = 2\n[model]\ntarget = 7\n[vary]\ntarget = [4, 5]")
    code, _, err = shell.run("sweep study.toml --seed 1 --out study.nc")
    assert code == 0
    assert "target in study.toml gives way" in err
    assert eh.load("study.nc")["n_active"].isel(step=-1, replicate=0).to_numpy().tolist() == [4, 5]


@pytest.mark.parametrize(
    "table",
    ["{start = 0, stop = 1, num = 5}", "{from = 0, to = 1}", "{min = 0, max = 1, step = 0.1}"],
)
def test_a_range_is_not_taken_for_labelled_values(shell, table):
    Path("study.toml").write_text(f"steps = 2\n[vary]\ncost = {table}")
    code, _, err = shell.run("sweep study.toml")
    assert code == 2
    assert "looks like a range" in err


def test_tasks_and_schedules_vary(shell, own_task):
    text = """
        steps = 4
        neurons = 3
        strength = 3
        [vary]
        landscape = ["directional", "task.py", {landscape = "pattern", pattern = "011"}]
        schedule = {steady = [], dear = [{step = 2, cost = 9}]}
    """
    study = swept(shell, text)
    assert list(study["landscape"]) == ["directional", "task.py", "pattern pattern=011"]
    assert study["finished"].all()
    chain = eh.rerun_cell(study, landscape="pattern pattern=011", schedule="dear")
    assert chain.model.landscape == eh.Pattern(3, [0, 1, 1])
    assert chain.schedule == (eh.Switch(2, cost=9),)


def test_a_switch_would_hide_a_varied_task_so_that_is_refused(shell):
    code, _, err = shell.run("sweep --steps 4 --vary strength=1,2 --schedule 2:target=3")
    assert code == 2
    assert "strength" in err
    shell("sweep --steps 4 --vary target=1,2 --schedule 2:target=3")


def test_what_makes_a_landscape_varies(shell):
    text = "single_rounds = true\nlandscape = 'max-cut'\ncouplings = 'ring.csv'"
    study = swept(shell, text, "--vary strength=10,100")
    couplings = eh.rerun_cell(study, landscape="strength=100").model.landscape.couplings
    assert sorted(couplings.values()) == [-800, -600, -400, -200]
    assert list(study["landscape"]) == ["strength=10", "strength=100"]


def test_groups_and_graph_files_vary(shell):
    Path("pair.csv").write_text("pre,post\nA,B\n")
    text = "single-rounds = true\nt_end = 1\n[vary]\ngroups = [5, 9]\n"
    study = swept(shell, text + "graph = ['ring.csv', 'pair.csv']")
    assert study["n_synapses"].sel(size=9, replicate=0).to_numpy().tolist() == [4, 1]
    assert eh.rerun_cell(study, size=9, graph="pair.csv").model.groups == eh.Groups(9)


def test_a_study_goes_on_with_its_seed_and_redraws_its_figure(shell):
    line = "sweep --steps 3 --record n_active --out study.nc --plot study.svg"
    first, figure = shell.json(line), Path("study.svg").read_text()
    second = shell.json(f"{line} --replicates 2")
    assert (second["seed"], second["cells"]) == (first["seed"], 2)
    assert Path("study.svg").read_text() != figure


def test_failed_cells_are_named_and_the_rest_are_kept(shell):
    code, out, err = shell.run("sweep --single-rounds --vary rule=oja,hebb --out study.nc")
    assert code == 1
    assert "rule hebb, replicate 0: IntegrationError" in out
    assert "1 of 2 cells failed" in err
    assert eh.load("study.nc")["finished"].to_numpy().ravel().tolist() == [True, False]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vary cots=0,1", "Did you mean 'cost'?"),
        ("--vary cost", "cost=0,0.1"),
        ("--vary cost=0,x", "must be a number"),
        ("--vary cost=0 --vary cost=1", "twice"),
        ("--vary cost=0,1 --cost 2", "since it is varied"),
        ("--vary steps=1,2", "the same for all cells"),
        ("--vary density=0.1,0.2", "has no effect"),
        ("--vary cost=0,1 --single-rounds", "has no effect"),
        ("--record n_synapse", "Did you mean 'n_synapses'?"),
        ("--scheduler nonsense://", "no Dask scheduler"),
    ],
)
def test_mistakes(shell, flags, message):
    code, _, err = shell.run(f"sweep {flags}")
    assert code == 2
    assert message in err


def test_a_cluster_gives_the_local_result(shell, own_task):
    distributed = pytest.importorskip("distributed")
    line = "sweep --steps 2 --neurons 3 --seed 1 --vary landscape=stabilizing,task.py"
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        shell(f"{line} --out far.nc --scheduler {cluster.scheduler_address}")
    shell(f"{line} --out near.nc")
    xr.testing.assert_equal(eh.load("far.nc"), eh.load("near.nc"))
