"""Scores flowtwin on the later cases of logs, beside the forecast that the latest cases repeat.

Each path is a log, or a folder whose subfolders hold `train.*` and `test.*`: the earlier and the later
cases of one log. A `peers.json` in such a folder, {log: {tool: {distance: value}}}, gives other tools'
distances on those pairs, and the best of them then takes the naive forecast's place.
"""

import argparse
import csv
import json
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

# Added to both sides of a ratio, so that differences too small to matter do not decide it.
SLACK = {"ngd": 0.02, "aed": 1.0, "ced": 0.1, "red": 1.0, "car": 1.0, "ctd": 1.0}
TIMES = ("enabled_time", "start_time", "end_time")
WEEK = timedelta(weeks=1)

Case = list[dict[str, str]]
Distances = dict[str, float]


@dataclass
class Split:
    name: str
    train: list[Case]
    test: list[Case]
    peers: Distances | None = None


def times(case: Case) -> list[datetime]:
    return [datetime.fromisoformat(item[key]) for item in case for key in TIMES if item.get(key)]


def mean_flow_time(cases: list[Case]) -> float:
    return fmean((max(known) - min(known)).total_seconds() for known in map(times, cases))


def read_cases(path: Path, columns: set[str] | None = None) -> list[Case]:
    """Reads flowtwin's CSV in order of arrival, without the times that it marks as estimated."""
    cases: dict[str, Case] = {}
    with path.open(encoding="utf-8", newline="") as file:
        for item in csv.DictReader(file):
            estimated = {f"{word}_time" for word in item.pop("estimated", "").split()}
            kept = {key: value for key, value in item.items() if value and key not in estimated}
            if "end_time" in kept:
                cases.setdefault(item["case_id"], []).append(
                    {key: kept[key] for key in kept if not columns or key in columns}
                )
    return sorted(cases.values(), key=lambda case: min(times(case)))


def columns_of(cases: list[Case]) -> list[str]:
    return list(dict.fromkeys(key for case in cases for item in case for key in item))


def shifted(cases: list[Case], by: timedelta) -> list[Case]:
    def shift(key: str, value: str) -> str:
        return (datetime.fromisoformat(value) + by).isoformat() if key in TIMES else value

    return [[{key: shift(key, value) for key, value in item.items()} for item in case] for case in cases]


@dataclass
class Scorer:
    binary: Path
    scratch: Path
    runs: int

    def flowtwin(self, *arguments: object) -> str:
        done = subprocess.run([self.binary, *map(str, arguments)], capture_output=True, text=True, check=False)
        if done.returncode:
            raise SystemExit(done.stderr.strip())
        return done.stdout

    def read(self, log: Path) -> list[Case]:
        self.flowtwin("convert", log, "--work-items", "-o", self.scratch / "items.csv")
        return read_cases(self.scratch / "items.csv")

    def write(self, name: str, cases: list[Case]) -> Path:
        """In UTC, so that all logs are compared on one clock."""
        with (self.scratch / name).open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, columns_of(cases))
            writer.writeheader()
            for item in (item for case in cases for item in case):
                in_utc = {
                    key: datetime.fromisoformat(item[key]).astimezone(UTC).isoformat() for key in TIMES if key in item
                }
                writer.writerow(item | in_utc)
        return self.scratch / name

    def simulate(self, like: list[Case], seed: int) -> list[Case]:
        """As many cases, from the same moment, with the same columns."""
        model, log = self.scratch / "model.json", self.scratch / "simulated.csv"
        start = min(times(like[0])).isoformat()
        self.flowtwin("simulate", model, "--cases", len(like), "--start", start, "--seed", seed, "-o", log)
        return read_cases(log, set(columns_of(like)))

    def distances(self, real: Path, cases: list[Case]) -> Distances:
        other = self.write("other.csv", cases)
        found: Distances = json.loads(self.flowtwin("validate", real, other, "--timezone", "UTC", "--json"))[
            "distances"
        ]
        return found

    def score(self, split: Split) -> tuple[list[float], float]:
        """Each distance over that of the best peer or the naive forecast, and the error in as-is flow time."""
        self.flowtwin("discover", self.write("train.csv", split.train), "-o", self.scratch / "model.json")
        test = self.write("test.csv", split.test)
        ours = [self.distances(test, self.simulate(split.test, seed)) for seed in range(self.runs)]
        latest = split.train[-len(split.test) :]
        weeks = round((min(times(split.test[0])) - min(times(latest[0]))) / WEEK)
        theirs = split.peers or self.distances(test, shifted(latest, weeks * WEEK))
        ratios = [(fmean(run[name] for run in ours) + slack) / (theirs[name] + slack) for name, slack in SLACK.items()]
        as_is = fmean(mean_flow_time(self.simulate(split.train, seed)) for seed in range(self.runs))
        return ratios, as_is / max(mean_flow_time(split.train), 1e-9) - 1

    def splits(self, path: Path, cuts: list[float] | None) -> Iterator[Split]:
        if not path.is_dir():
            yield from cut(path.name.split(".")[0], self.read(path), cuts or [1.0])
            return
        peers_file = path / "peers.json"
        peers: Any = json.loads(peers_file.read_text(encoding="utf-8")) if peers_file.exists() else {}
        for pair in sorted(train.parent for train in path.glob("*/train.*") if any(train.parent.glob("test.*"))):
            train, test = (self.read(next(pair.glob(f"{part}.*"))) for part in ("train", "test"))
            tools = peers.get(pair.name, {}).values()
            best = {name: min(tool[name] for tool in tools) for name in SLACK} if tools else None
            yield from cut(pair.name, train + test, cuts) if cuts else [Split(pair.name, train, test, best)]


def cut(name: str, cases: list[Case], shares: list[float]) -> Iterator[Split]:
    """Of each share of the first cases, three quarters are to fit and the rest to predict."""
    for share in shares:
        end = round(share * len(cases))
        if end < 8:
            raise SystemExit(f"{name} has too few cases to be cut at {share}")
        yield Split(f"{name} to {share:.0%}", cases[: end * 3 // 4], cases[end * 3 // 4 : end])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--runs", type=int, default=5, help="simulations of each log (default: 5)")
    parser.add_argument(
        "--cuts",
        type=float,
        nargs="+",
        metavar="SHARE",
        help="cut every log anew within these shares of its cases, such as 0.6 0.8 1",
    )
    parser.add_argument("--skip", nargs="+", default=[], metavar="NAME", help="logs to keep unseen")
    options = parser.parse_args()
    if options.runs < 1 or not all(0 < share <= 1 for share in options.cuts or []):
        parser.error("--runs must be at least 1, and each of --cuts above 0 and at most 1")

    print("| log |", " | ".join(SLACK), "| all | as-is flow time |\n|---|" + "--:|" * (len(SLACK) + 2))
    ratios: list[float] = []
    with tempfile.TemporaryDirectory() as scratch:
        scorer = Scorer(options.binary.resolve(), Path(scratch), options.runs)
        for split in (split for path in options.paths for split in scorer.splits(path, options.cuts)):
            if split.name.rsplit(" to ", 1)[0] not in options.skip:
                found, error = scorer.score(split)
                cells = " | ".join(f"{ratio:.2f}" for ratio in [*found, geometric_mean(found)])
                print(f"| {split.name} | {cells} | {error:+.0%} |", flush=True)
                ratios += found
    if not ratios:
        parser.error("no log was found; a folder needs subfolders with train.* and test.*")
    print(
        f"\nIn all: {geometric_mean(ratios):.2f}, with {sum(ratio <= 1 for ratio in ratios)} of {len(ratios)} cells won."
    )


if __name__ == "__main__":
    main()
