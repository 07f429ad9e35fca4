import pytest

from cama.problem.errors import CamaError
from cama.study.definition import define_study, read_study

MINIMAL = {"instances": ["example"], "algorithms": ["cama"], "seeds": 2, "output": "runs"}


def test_a_study_file_gives_the_papers_protocol_by_default(tmp_path):
    path = tmp_path / "studies" / "main.toml"
    path.parent.mkdir()
    path.write_text('instances = ["paper", "CMT1"]\nalgorithms = ["cama", "sgma"]\nseeds = 3\n')
    study = read_study(path)
    assert study.output == tmp_path / "runs" / "main"
    assert (len(study.instances), study.seeds) == (46, (1, 2, 3))
    assert study.variants[1].budget(50) == {"evaluations": 300_000, "seconds": None, "workers": 1}
    assert study.variants[0].settings["population"] == 30


def test_a_variant_adds_to_the_settings_and_replaces_budget_and_instances():
    variant = {
        "algorithm": "cama",
        "settings": {"gamma": 0.5},
        "seconds_per_customer": 0.05,
        "instances": ["CMT5"],
    }
    shared = {"evaluations": 1000, "settings": {"gamma": 0.7, "elites": 3}}
    plain, timed = define_study(MINIMAL | shared | {"variants": {"timed": variant}}).variants
    assert (plain.settings["gamma"], plain.instances) == (0.7, ("example",))
    assert (timed.settings["gamma"], timed.settings["elites"]) == (0.5, 3)
    assert timed.budget(199) == {"evaluations": None, "seconds": 9.95, "workers": 1}
    assert timed.instances == ("CMT5",)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 1}, "unknown key 'seed'"),
        ({"seeds": 0}, "seeds must be"),
        ({"seeds": True}, "seeds must be"),
        ({"seeds": 10**12}, "seeds must be"),
        ({"seeds": [1, -1]}, "seeds must be"),
        ({"instances": "example"}, "instances must be a list"),
        ({"instances": []}, "give instances"),
        ({"algorithms": []}, "give algorithms"),
        ({"algorithms": ["camma"]}, "not 'camma'"),
        ({"algorithms": ["plus"]}, "give evaluations, seconds"),
        ({"algorithms": ["hgs"]}, "stops by time alone"),
        ({"algorithms": ["hgs"], "seconds": 1, "settings": {"mu": 3}}, "takes no others"),
        ({"evaluations": 1.5}, "positive whole number"),
        ({"seconds": float("nan")}, "positive number"),
        ({"seconds": 1, "seconds_per_customer": 1}, "not both"),
        ({"settings": {"gama": 1}}, "unknown setting 'gama'"),
        ({"output": 3}, "output must be"),
        ({"variants": {"x": {"algorithm": "cama", "seeds": 0}}}, "x: seeds must be"),
        ({"variants": {"x": 3}}, "x must be a table"),
        ({"variants": {"cama": {"algorithm": "cama"}}}, "both in algorithms"),
        ({"variants": {"sgma": {"algorithm": "cama"}}}, "pass cama off"),
        ({"variants": {"=1+1": {"algorithm": "cama"}}}, "a label starts"),
        ({"variants": {"x": {"algorithm": "cama", "workers": 2}}}, "only plus"),
    ],
)
def test_a_bad_study_is_refused_with_its_cause(change, message):
    with pytest.raises(CamaError, match=message):
        define_study(MINIMAL | change)


def test_an_unreadable_file_is_named(tmp_path):
    path = tmp_path / "broken.toml"
    with pytest.raises(CamaError, match="cannot read .*broken.toml"):
        read_study(path)
    path.write_text("seeds = = 3")
    with pytest.raises(CamaError, match="broken.toml: .*line 1"):
        read_study(path)


def test_deep_nesting_is_no_traceback(tmp_path):
    (path := tmp_path / "deep.toml").write_text("seeds = " + "[" * 5000 + "]" * 5000)
    with pytest.raises(CamaError, match="deep.toml: .*nested"):
        read_study(path)
