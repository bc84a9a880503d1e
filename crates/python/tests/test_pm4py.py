"""Logs and models go to pm4py and come back."""

from pathlib import Path

import flowtwin
import pandas as pd
import pm4py
import pytest
from support import CLAIMS, REPOSITORY

XES = REPOSITORY / "sample-logs/claims.xes"


def test_its_frame_of_an_xes_file_reads_as_the_file_does() -> None:
    ours = flowtwin.read_log(XES, timezone="Europe/Berlin")
    through = flowtwin.read_log(pm4py.read_xes(str(XES)), timezone="Europe/Berlin")
    pd.testing.assert_frame_equal(through.to_pandas(), ours.to_pandas())


def test_the_columns_that_it_adds_do_not_become_case_data(model: flowtwin.Model) -> None:
    frame = pd.read_csv(CLAIMS)
    for name in ("enabled_time", "start_time", "end_time"):
        frame[name] = pd.to_datetime(frame[name], format="ISO8601", utc=True)
    formatted = pm4py.format_dataframe(
        frame, case_id="case_id", activity_key="activity", timestamp_key="end_time", start_timestamp_key="start_time"
    )
    ours, through = model.to_dict(), flowtwin.discover(flowtwin.read_log(formatted, timezone="Europe/Berlin")).to_dict()
    assert list(through["case_data"]) == ["amount"]
    assert (through["case_data"], through["arrivals"]) == (ours["case_data"], ours["arrivals"])


def test_it_measures_a_simulated_log_as_flowtwin_does(model: flowtwin.Model) -> None:
    simulation = model.simulate(cases=200, replications=1)
    frame = simulation.log().to_pm4py()
    assert pm4py.get_start_activities(frame) == {"Register": 200}
    cases = frame.groupby("case:concept:name")
    flow_times = cases["time:timestamp"].max() - cases["enabled_time"].min()
    assert flow_times.mean().total_seconds() == pytest.approx(simulation.figure("flow_time").mean)
    assert flowtwin.read_log(frame).to_pandas().equals(simulation.to_pandas())


def test_nets_go_both_ways(model: flowtwin.Model, log: flowtwin.Log, tmp_path: Path) -> None:
    frame = log.to_pm4py()
    model.export(tmp_path / "ours.pnml")
    fitness = pm4py.fitness_token_based_replay(frame, *pm4py.read_pnml(str(tmp_path / "ours.pnml")))
    assert fitness["percentage_of_fitting_traces"] == 100

    pm4py.write_pnml(*pm4py.discover_petri_net_inductive(frame), str(tmp_path / "theirs.pnml"))
    discovery = flowtwin.discover(frame, design=tmp_path / "theirs.pnml").discovery
    assert discovery is not None
    assert discovery.to_dict()["fitness"] == 1
