"""Tables in and out."""

import subprocess
import sys
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from pathlib import Path

import flowtwin
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support import BUSY, CLAIMS

TIMES = ["enabled_time", "start_time", "end_time"]


def claims() -> pd.DataFrame:
    frame = pd.read_csv(CLAIMS)
    for name in TIMES:
        frame[name] = pd.to_datetime(frame[name], format="ISO8601", utc=True).dt.tz_convert("Europe/Berlin")
    return frame


def orders(**more: object) -> dict[str, object]:
    ends = [datetime(2024, 3, 4, hour) for hour in (9, 10, 11, 12)]
    return {"case": [1, 1, 2, 2], "activity": ["Pack", "Ship"] * 2, "end": ends, **more}


def test_every_kind_of_table_reads_as_the_file_does(log: flowtwin.Log) -> None:
    frame, expected = claims(), log.to_pandas()
    arrow = pa.Table.from_pandas(frame)
    own_offsets = pd.read_csv(CLAIMS)
    own_offsets[TIMES] = own_offsets[TIMES].map(pd.Timestamp)
    tables = {
        "text": pd.read_csv(CLAIMS),
        "categories": frame.astype({"activity": "category", "resource": "category", "amount": "Int32"}),
        "nanoseconds": frame.astype(dict.fromkeys(TIMES, "datetime64[ns, Europe/Berlin]")),
        "objects with their own offsets": own_offsets,
        "an index of row numbers": frame.set_axis([3 * row**2 for row in range(len(frame))]),
        "a named index": frame.set_index(["case_id", "activity"]),
        "polars": pl.DataFrame(arrow).with_columns(pl.col("activity").cast(pl.Categorical)),
        "chunks": pa.concat_tables([arrow.slice(0, 1000), arrow.slice(1000)]),
        "a batch": arrow.to_batches()[0],
        "its own table": log.table(),
        "bytes": CLAIMS.read_bytes(),
    }
    for kind, table in tables.items():
        assert flowtwin.read_log(table).to_pandas().equals(expected), kind


def test_a_log_comes_back_with_its_values_and_types(log: flowtwin.Log) -> None:
    order = ["end_time", "activity"]
    ours, theirs = (frame.sort_values(order, ignore_index=True) for frame in (log.to_pandas(), claims()))
    assert ours[TIMES].equals(theirs[TIMES].astype(pd.DatetimeTZDtype("us", "Europe/Berlin")))
    assert list(ours["case:amount"]) == list(theirs["amount"])
    assert log.to_polars().schema["end_time"] == pl.Datetime("us", "Europe/Berlin")
    assert pa.table(log).equals(log.to_arrow())


def test_unusual_columns_keep_their_meaning() -> None:
    table = orders(
        duration=[timedelta(minutes=15, milliseconds=500)] * 4,
        price=[Decimal("1.25"), Decimal("1.25"), None, None],
        urgent=[True, True, False, False],
        parts=[[1], [2], [], None],
    )
    with pytest.warns(flowtwin.FlowtwinNote) as notes:
        items = flowtwin.read_log(pa.table(table), duration_column="duration").to_pandas()
    assert any("left out: " in str(note.message) and "parts" in str(note.message) for note in notes)
    assert set(items["end_time"] - items["start_time"]) == {pd.Timedelta(minutes=15, milliseconds=500)}
    assert items["case:price"].tolist()[0] == 1.25
    assert items["case:urgent"].tolist() == [True, True, False, False]


def test_long_ids_stay_apart() -> None:
    ids = pa.array([2**64 - 1, 2**64 - 1, 2**64 - 2, 2**64 - 2], pa.uint64())
    assert set(flowtwin.read_log(pa.table(orders(case=ids))).to_pandas()["case_id"]) == {str(2**64 - 1), str(2**64 - 2)}


def test_a_column_of_mixed_types_is_text() -> None:
    log = flowtwin.read_log(pd.DataFrame(orders(resource=[112, "Ann", None, float("nan")])))
    assert sorted(log.resources) == ["112", "Ann"]


def test_an_offset_that_is_no_whole_hour_stays_the_local_time() -> None:
    frame = pd.DataFrame(orders())
    frame["end"] = frame["end"].dt.tz_localize(timezone(timedelta(hours=5, minutes=30)))
    log = flowtwin.read_log(frame)
    assert log.to_dict()["period"]["end"] == "2024-03-04T12:00:00.000+05:30"
    assert log.to_pandas()["end_time"].max() == frame["end"].max()


def test_the_table_of_a_comparison_has_the_figures_of_its_csv(model: flowtwin.Model, tmp_path: Path) -> None:
    comparison = model.compare(BUSY, cases=200, replications=3)
    comparison.save(tmp_path)
    theirs = pd.read_csv(tmp_path / "scenarios.csv")
    columns = ["scenario", "kpi", "mean", "half_width", "difference", "steady_state", "plausible_low", "plausible_high"]
    pd.testing.assert_frame_equal(comparison.to_pandas()[columns], theirs[columns], check_exact=True)
    row = theirs.set_index(["scenario", "kpi"]).to_dict("index")["busy", "utilisation"]
    figure, change = comparison.figure("busy", "utilisation"), comparison.difference("busy", "utilisation")
    assert figure == flowtwin.Estimate(
        row["mean"], row["half_width"], (row["plausible_low"], row["plausible_high"]), None
    )
    assert (change.mean, change.verdict) == (row["difference"], "higher")


def test_no_table_is_empty_for_want_of_its_key(model: flowtwin.Model, log: flowtwin.Log) -> None:
    """The tables are cut from the JSON by its keys, so a renamed key would only empty them."""
    assessment = flowtwin.assess(log)
    results: list[flowtwin.Report | None] = [
        assessment,
        model.discovery,
        model.validate(log),
        model.explain(),
        model.simplify(),
        model.simulate(cases=50),
        model.forecast(log, at="2024-02-21", replications=3),
        flowtwin.workload(log),
        flowtwin.backtest(log, at="2024-02-01", replications=2),
    ]
    for result in results:
        assert result is not None
        assert [name for name in result.tables if not len(result.table(name))] == [], type(result)


def test_neither_pandas_nor_polars_is_needed() -> None:
    script = f"""
import sys
class Without:
    def find_spec(self, name, *_):
        if name in ("pandas", "polars"):
            raise ModuleNotFoundError(name=name)
sys.meta_path.insert(0, Without())
import flowtwin
log = flowtwin.read_log({str(CLAIMS)!r})
assert flowtwin.read_log(log.table()).to_arrow().num_rows == 5524
try:
    log.to_pandas()
except ImportError as error:
    print(error.name)
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b"pandas"
