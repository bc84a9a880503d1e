"""Errors are exceptions, and diagnostics are warnings."""

import subprocess
import warnings
from pathlib import Path
from typing import Any

import flowtwin
import pandas as pd
import pytest
from support import BUSY, CLAIMS, COMMAND


def test_an_error_names_its_file_and_has_the_words_of_the_command_line(tmp_path: Path) -> None:
    (path := tmp_path / "log.csv").write_text("a,b\n1,2\n")
    with pytest.raises(flowtwin.LogError) as refusal:
        flowtwin.read_log(path)
    assert refusal.value.file == path
    outcome = subprocess.run([*COMMAND, "inspect", path], capture_output=True, encoding="utf-8", check=False)
    assert outcome.returncode == 1
    assert str(refusal.value).startswith(outcome.stderr.strip().removeprefix("error: "))
    assert "in Python, --end-column is end_column=" in str(refusal.value)


ITSELF: dict[str, Any] = {}
ITSELF["set"] = ITSELF


@pytest.mark.parametrize(
    ("scenarios", "keywords", "error", "words"),
    [
        (BUSY, {"case": 5}, TypeError, "unexpected keyword argument 'case'; it takes .*cases"),
        (BUSY, {"cases": 2.5}, TypeError, "cases must be a whole number"),
        (BUSY, {"cases": True}, TypeError, "cases must be a whole number"),
        (BUSY, {"seed": -1}, flowtwin.OptionsError, "seed cannot be -1"),
        (BUSY, {"deadline": 3}, ValueError, "deadline.*write a number and a unit"),
        (BUSY, {"confidence": 95}, flowtwin.OptionsError, "not a share"),
        (BUSY, {"sensitivity": "no"}, TypeError, "True or False"),
        (BUSY, {"cases": 5, "duration": "2d"}, flowtwin.OptionsError, "not both"),
        (BUSY, {"shards": 4}, flowtwin.OptionsError, "for an executor"),
        (BUSY, {"executor": 4}, TypeError, "executor must be"),
        ({"arrival_factor": 1.2}, {}, TypeError, "give each scenario a name"),
        ({"a": {"arival_factor": 2}}, {}, flowtwin.ModelError, 'scenario "a".*arrival_factor'),
        ({"a": {"arrival_factor": float("nan")}}, {}, flowtwin.Error, "arrival_factor must be a finite number"),
        ({"a": {"remove_resources": ["Asessor 1"]}}, {}, flowtwin.ModelError, "Assessor 1"),
        ({"a": ITSELF}, {}, flowtwin.Error, "holds itself"),
        (["absent.toml"], {}, flowtwin.ModelError, "absent.toml"),
    ],
)
def test_wrong_arguments(
    model: flowtwin.Model, scenarios: Any, keywords: Any, error: type[Exception], words: str
) -> None:
    with pytest.raises(error, match=words):
        model.compare(scenarios, **keywords)


@pytest.mark.parametrize(
    ("source", "keywords", "error", "words"),
    [
        (5, {}, TypeError, "a log must be a path"),
        (pd.DataFrame(), {}, flowtwin.LogError, "a data frame"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), {}, flowtwin.LogError, 'two columns are called "a"'),
        (CLAIMS, {"timezone": ["UTC", "CET"]}, TypeError, "timezone must be"),
        (CLAIMS, {"date_order": "ydm"}, flowtwin.OptionsError, "write dmy or mdy or ymd"),
        (CLAIMS, {"keep_activity": []}, flowtwin.OptionsError, "keep_activity is an empty list"),
    ],
)
def test_wrong_logs(source: Any, keywords: Any, error: type[Exception], words: str) -> None:
    with pytest.raises(error, match=words):
        flowtwin.read_log(source, **keywords)


def test_an_unknown_name_lists_the_known_ones(model: flowtwin.Model) -> None:
    simulation = model.simulate(cases=5)
    with pytest.raises(KeyError, match="log, kpis, activities, resources"):
        simulation.table("kpi")
    with pytest.raises(KeyError, match="flow_time"):
        simulation.figure("cycle_time")


def test_a_failed_write_leaves_the_earlier_file(model: flowtwin.Model, tmp_path: Path) -> None:
    (path := tmp_path / "log.csv").write_text("earlier")
    with pytest.raises(flowtwin.OptionsError, match="warm-up"):
        model.simulate(cases=5, warm_up="1d").write_log(path)
    with pytest.raises(flowtwin.OutputError, match="is a file, not a folder"):
        model.save(path / "model.json")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("log.csv", "earlier")]


def test_overload_is_a_warning_from_the_callers_line(model: flowtwin.Model) -> None:
    with pytest.warns(flowtwin.FlowtwinWarning) as caught:
        comparison = model.compare({"flood": {"arrival_factor": 3}}, cases=400, replications=3)
    assert {warning.filename for warning in caught} == {__file__}
    issued = [warning.message.diagnostic for warning in caught if isinstance(warning.message, flowtwin.FlowtwinWarning)]
    assert issued == [diagnostic for diagnostic in comparison.diagnostics if diagnostic.severity == "warning"]
    assert "no_steady_state" in [diagnostic.kind for diagnostic in issued]
    copes = comparison.to_pandas().groupby("scenario")[["steady_state", "may_be_overloaded"]].all()
    assert copes.to_dict("list") == {"steady_state": [True, False], "may_be_overloaded": [False, True]}


def test_a_guess_is_told_once_where_the_log_is_read() -> None:
    with pytest.warns(flowtwin.FlowtwinNote, match="Europe/Berlin"):
        log = flowtwin.read_log(CLAIMS)
    with pytest.warns(flowtwin.FlowtwinNote, match="Europe/Berlin"):
        flowtwin.workload(CLAIMS, by="role")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        flowtwin.workload(log, by="role")
