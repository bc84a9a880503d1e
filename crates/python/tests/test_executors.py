"""Pickles, and studies that are spread over executors."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

import flowtwin
import pytest
from dask.distributed import Client
from support import BUSY, CLAIMS, CLAIMS_MODEL, command

T = TypeVar("T")


def again(value: T) -> T:
    copy: T = pickle.loads(pickle.dumps(value))
    return copy


@pytest.fixture(scope="module")
def study(model: flowtwin.Model) -> flowtwin.Study:
    return flowtwin.Study(model, BUSY, cases=200, replications=4, seed=9)


@pytest.fixture(scope="module")
def whole(study: flowtwin.Study) -> str:
    return study.run().to_json()


def test_a_dask_cluster_gives_the_unsharded_result(study: flowtwin.Study, whole: str) -> None:
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:  # type: ignore[no-untyped-call]
        assert study.run(executor=client.get_executor(), shards=3).to_json() == whole
        assert study.run(executor=client, shards=2).to_json() == whole
        assert client.submit(study.run).result().to_json() == whole


def simulate_and_read(model: flowtwin.Model) -> int:
    return flowtwin.read_log(model.simulate(cases=50).to_arrow()).cases


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_so_do_processes(method: str, model: flowtwin.Model, study: flowtwin.Study, whole: str) -> None:
    # A forked process lacks the threads that this call starts.
    simulate_and_read(model)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply_async(simulate_and_read, [model]).get(timeout=120) == 50
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as executor:
        assert study.run(executor=executor, shards=2).to_json() == whole


def test_more_shards_than_runs_on_threads(model: flowtwin.Model, whole: str) -> None:
    with ThreadPoolExecutor(2) as executor:
        comparison = model.compare(BUSY, cases=200, replications=4, seed=9, executor=executor, shards=9)
    assert comparison.to_json() == whole


def test_shards_merge_here_and_on_the_command_line(study: flowtwin.Study, whole: str, tmp_path: Path) -> None:
    shards = [again(again(study).run_shard(number, 2)) for number in (2, 1)]
    paths = [shard.save(tmp_path) for shard in shards]
    assert flowtwin.merge([shards[0], paths[1]]).to_json() == command("merge", tmp_path, "--json") == whole
    with pytest.raises(flowtwin.ExperimentError, match="shard 1 of 2 is missing"):
        flowtwin.merge(shards[:1])


def test_a_failure_in_a_worker_is_raised_as_itself(model: flowtwin.Model) -> None:
    with ProcessPoolExecutor(1) as executor, pytest.raises(flowtwin.SimulationError, match="events"):
        model.compare(BUSY, max_events=10, executor=executor)


def test_a_pipeline_is_spread_too(tmp_path: Path) -> None:
    sweep = {"parameter": "arrival_factor", "values": [0.8, 1.1]}
    content = {"format_version": 1, "model": CLAIMS_MODEL, "runs": {"cases": 100, "replications": 2}, "sweeps": [sweep]}
    pipeline = flowtwin.Pipeline(tmp_path / "study.toml", content=content)
    comparison = pipeline.run().comparison
    assert comparison is not None
    with ProcessPoolExecutor(1) as executor:
        assert pipeline.run_on(executor, shards=2).to_json() == comparison.to_json()


def test_a_model_keeps_the_number_of_cases_that_its_design_asks_for(tmp_path: Path) -> None:
    (design := tmp_path / "design.bpmn").write_text("""
        <definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:qbp="http://www.qbp-simulator.com/Schema201212">
          <process id="p"><startEvent id="s"/><task id="t" name="Pack"/><endEvent id="e"/>
            <sequenceFlow id="a" sourceRef="s" targetRef="t"/><sequenceFlow id="b" sourceRef="t" targetRef="e"/></process>
          <qbp:processSimulationInfo processInstances="17"/>
        </definitions>""")
    assert again(flowtwin.load_model(design)).simulate().figure("cases").mean == 17


def test_a_model_keeps_what_a_scenario_changed(model: flowtwin.Model) -> None:
    smaller = model.apply({"teams": {"Assessor": {"size": 2}}})
    assert smaller.simulate(cases=5).to_dict()["changes"]
    assert again(smaller).simulate(cases=5).to_json() == smaller.simulate(cases=5).to_json()


def test_results_come_back_whole(model: flowtwin.Model, log: flowtwin.Log, tmp_path: Path) -> None:
    simulation = model.simulate(cases=30, seed=4)
    forecast = model.forecast(log, at="2024-02-21", replications=3)
    for result in (simulation, forecast, model.compare(BUSY, cases=100, replications=2)):
        copy = again(again(result))
        assert type(copy) is type(result)
        assert (copy.to_json(), str(copy), copy.to_html()) == (result.to_json(), str(result), result.to_html())
        assert copy.diagnostics == result.diagnostics
        assert all(copy.to_arrow(name).equals(result.to_arrow(name)) for name in result.tables)
    again(forecast).save(tmp_path)
    assert (tmp_path / "forecast.json").read_text().rstrip() == forecast.to_json()
    with pytest.raises(TypeError, match="send its path or its table"):
        pickle.dumps(flowtwin.read_log(CLAIMS))
