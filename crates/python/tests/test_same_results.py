"""Each operation gives the bytes that the command line gives, with options that are not the defaults."""

import pickle
from datetime import date, datetime, timedelta, timezone
from pathlib import Path

import flowtwin
from support import BUSY, CLAIMS, CLAIMS_MODEL, DESIGNS, REPOSITORY, command


def test_inspect_and_convert(tmp_path: Path) -> None:
    log = flowtwin.read_log(
        CLAIMS,
        from_=date(2024, 2, 1),
        where="amount > 500",
        drop_activity=["Pay", "Send*"],
        rename_activity={"Decide": "Judge"},
        pseudonymise=True,
    )
    flags = ["--from=2024-02-01", "--where=amount > 500", "--drop-activity=Pay", "--drop-activity=Send*"]
    flags += ["--rename-activity=Decide=Judge", "--pseudonymise"]
    assert log.to_json() == command("inspect", CLAIMS, *flags, "--json", "--save-settings", tmp_path / "saved.toml")
    assert str(log).rstrip() == command("inspect", CLAIMS, *flags)
    assert log.settings == (tmp_path / "saved.toml").read_text()
    assert flowtwin.read_log(CLAIMS, settings=tmp_path / "saved.toml").to_json() == log.to_json()

    log.write(tmp_path / "ours.csv")
    command("convert", CLAIMS, *flags, "-o", tmp_path / "theirs.csv")
    flowtwin.read_events(CLAIMS).write(tmp_path / "ours.xes")
    command("convert", CLAIMS, "-o", tmp_path / "theirs.xes")
    for extension in ("csv", "xes"):
        assert (tmp_path / f"ours.{extension}").read_bytes() == (tmp_path / f"theirs.{extension}").read_bytes()


def test_discover(tmp_path: Path) -> None:
    model = flowtwin.discover(CLAIMS, known={"hours_per_week": {"Assessor 1": 20}}, seed=3)
    (known := tmp_path / "known.toml").write_text('hours_per_week = { "Assessor 1" = 20 }')
    printed = command("discover", CLAIMS, "--known", known, "--seed=3", "-o", tmp_path / "model.json", "--json")
    assert model.to_json() == (tmp_path / "model.json").read_text()
    assert model.discovery is not None
    assert model.discovery.to_json() == printed


def test_explain_and_simplify(model: flowtwin.Model, model_file: Path, tmp_path: Path) -> None:
    assert model.explain(seed=2).to_json() == command("explain", model_file, "--seed=2", "--json")
    assert "&lt;h2&gt;" in (flowtwin.load_model(model_file)._repr_html_() or "")
    simplification = model.simplify("80%")
    command("export", model_file, "--simplify=80%", "-o", tmp_path / "simpler.json")
    assert simplification.model.to_json() == (tmp_path / "simpler.json").read_text() != model.to_json()
    assert flowtwin.discover(CLAIMS, simplify=0.8).to_json() == simplification.model.to_json()
    assert simplification.to_pandas()["moves_kept"].tolist() == [simplification.moves_kept]


def test_the_main_job(tmp_path: Path) -> None:
    log = REPOSITORY / "sample-logs/claims.xes"
    assessment = flowtwin.assess(log)
    assessment.save(tmp_path / "ours")
    assert assessment.to_json() == command("run", log, "-o", tmp_path / "theirs", "--json")
    ours, theirs = (
        {file.name: file.read_bytes() for file in (tmp_path / side).iterdir()} for side in ("ours", "theirs")
    )
    assert ours.pop("report.html").startswith(b"<!DOCTYPE html>")
    assert b"<code>flowtwin run " in theirs.pop("report.html")
    assert ours == theirs
    assert assessment.model.to_json().encode() == theirs["model.json"]


def test_simulate_and_validate(model: flowtwin.Model, model_file: Path, tmp_path: Path) -> None:
    (scenario := tmp_path / "busy.toml").write_text("arrival_factor = 1.2")
    start = datetime(2025, 3, 3, 7, tzinfo=timezone.utc)
    simulation = model.simulate(
        scenario=BUSY["busy"], cases=200, start=start, replications=3, deadline=timedelta(hours=5), seed=7
    )
    flags = ["--cases=200", "--start=2025-03-03T07:00Z", "--replications=3", "--deadline=5h", "--seed=7"]
    theirs = tmp_path / "theirs.csv"
    assert simulation.to_json() == command(
        "simulate", model_file, "--scenario", scenario, *flags, "-o", theirs, "--json"
    )
    simulation.write_log(tmp_path / "ours.csv")
    assert (tmp_path / "ours.csv").read_bytes() == theirs.read_bytes()
    assert simulation.to_pandas().equals(flowtwin.read_log(theirs, timezone="Europe/Berlin").to_pandas())
    assert flowtwin.validate(CLAIMS, theirs).to_json() == command("validate", CLAIMS, theirs, "--json")


def test_compare(model: flowtwin.Model, model_file: Path, tmp_path: Path) -> None:
    (scenario := tmp_path / "busy.toml").write_text("arrival_factor = 1.2")
    ours = model.compare(BUSY, duration="20d", warm_up=0, replications=3, confidence=0.8, deadline="4h", seed=5)
    flags = ["--duration=20d", "--warm-up=0", "--replications=3", "--confidence=80%", "--deadline=4h", "--seed=5"]
    assert ours.to_json() == command("compare", model_file, scenario, *flags, "--json")


def test_searches() -> None:
    ours = flowtwin.load_model(CLAIMS_MODEL).compare(
        sensitivity=True, staff_for="70%", candidate="Assessor 1", deadline="6h", cases=150, batches=3
    )
    flags = ["--sensitivity", "--staff-for=70%", "--candidate=Assessor 1", "--deadline=6h", "--cases=150"]
    assert ours.to_json() == command("compare", CLAIMS_MODEL, *flags, "--batches=3", "--json")


def test_the_front_of_staffing_plans() -> None:
    model = flowtwin.load_model(CLAIMS_MODEL)
    ours = model.compare(staffing=True, cases=60, warm_up=0, replications=2)
    flags = ["--staffing", "--cases=60", "--warm-up=0", "--replications=2"]
    assert ours.to_json() == command("compare", CLAIMS_MODEL, *flags, "--json")
    plan = ours.to_pandas("plans").iloc[-1]
    again = model.compare(flowtwin.Scenario(plan["scenario"], "best"), cases=60, warm_up=0, replications=2)
    assert again.figure("best").mean == plan["flow_time"]


def test_a_whole_model_beside_another(model: flowtwin.Model, model_file: Path) -> None:
    printed = command("compare", model_file, CLAIMS_MODEL, "--cases=100", "--replications=2", "--json")
    assert model.compare([CLAIMS_MODEL], cases=100, replications=2).to_json() == printed
    study = flowtwin.Study(model, {"claims": flowtwin.load_model(CLAIMS_MODEL)}, cases=100, replications=2)
    assert pickle.loads(pickle.dumps(study)).run().to_json() == printed


def test_forecast(model: flowtwin.Model, model_file: Path, log: flowtwin.Log, tmp_path: Path) -> None:
    (scenario := tmp_path / "busy.toml").write_text("arrival_factor = 1.2")
    ours = model.forecast(
        log, [scenario], at="2024-02-21T12:00", horizon="5d", deadline="3d", empty_start=True, replications=5
    )
    flags = ["--at=2024-02-21T12:00", "--horizon=5d", "--deadline=3d", "--empty-start", "--replications=5"]
    theirs = tmp_path / "theirs.csv"
    printed = command("forecast", model_file, "--state", CLAIMS, "--scenario", scenario, *flags, "-o", theirs, "--json")
    assert ours.to_json() == printed
    ours.write_log(tmp_path / "ours.csv")
    assert (tmp_path / "ours.csv").read_bytes() == theirs.read_bytes()


def test_backtest(log: flowtwin.Log) -> None:
    ours = flowtwin.backtest(
        log, at=[date(2024, 2, 1)], horizon="3d", end_activity=["Pay", "Send rejection"], replications=4
    )
    flags = ["--at=2024-02-01", "--horizon=3d", "--end-activity=Pay", "--end-activity=Send rejection"]
    assert ours.to_json() == command("backtest", CLAIMS, *flags, "--replications=4", "--json")


def test_workload(log: flowtwin.Log, tmp_path: Path) -> None:
    ours = flowtwin.workload(log, by="role", horizon="2h")
    assert ours.to_json() == command(
        "workload", CLAIMS, "--by=role", "--horizon=2h", "--json", "-o", tmp_path / "w.csv"
    )
    assert ours.to_csv() == (tmp_path / "w.csv").read_text()
    assert ours.tables == ["roles"]


def test_designs_and_exports(tmp_path: Path) -> None:
    design, people, state = DESIGNS / "loan.yawl", DESIGNS / "organisation.xml", DESIGNS / "state.xml"
    model = flowtwin.load_model(design, org=people)
    assert flowtwin.load_model(design.read_bytes(), org=people.read_bytes()).to_dict()["net"] == model.to_dict()["net"]
    model.export(tmp_path / "ours.bpmn", prosimos=True)
    command("export", design, "--org", people, "--prosimos", "-o", tmp_path / "theirs.bpmn")
    for extension in ("bpmn", "json"):
        assert (tmp_path / f"ours.{extension}").read_bytes() == (tmp_path / f"theirs.{extension}").read_bytes()
    parameters = (tmp_path / "ours.json").rename(tmp_path / "parameters.json")
    back = flowtwin.load_model(tmp_path / "ours.bpmn", parameters=parameters)
    command("export", tmp_path / "ours.bpmn", "--parameters", parameters, "--bimp", "-o", tmp_path / "bimp.bpmn")
    back.export(tmp_path / "back.bpmn", bimp=True)
    assert (tmp_path / "back.bpmn").read_bytes() == (tmp_path / "bimp.bpmn").read_bytes()
    command("export", design, "--org", people, "-o", tmp_path / "net.pnml")
    assert model.to_text("pnml") == (tmp_path / "net.pnml").read_text()

    model.save(saved := tmp_path / "model.json")
    printed = command("forecast", saved, "--state", state, "--replications=3", "--json")
    assert model.forecast(state, replications=3).to_json() == printed
    assert model.forecast(state.read_bytes(), replications=3).to_json() == printed


def test_pipeline(tmp_path: Path) -> None:
    path = tmp_path / "study.toml"
    path.write_text(f"""
        format_version = 1
        model = '{CLAIMS_MODEL}'
        runs = {{ cases = 100, replications = 2 }}
        sweeps = [{{ parameter = "arrival_factor", values = [0.8, 1.1] }}]
        forecast = {{ state = '{CLAIMS}', at = "2024-02-21T12:00", replications = 3 }}
    """)
    results = flowtwin.Pipeline(path).run()
    assert results.to_json() == command("run", path, "-o", tmp_path / "out", "--json")
    assert results.assessment is None
    assert results.comparison is not None
    assert results.forecast is not None
    assert len(results.table("cases")) == results.forecast.open_cases > 0
    assert set(results.comparison.to_pandas("sweeps")["value"]) == {"0.8", "1.1"}
