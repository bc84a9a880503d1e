"""Writes pipelines/credit-card/backlog.csv: a promotion is simulated until 150 applications are open."""

import csv
import subprocess
import sys
import tempfile
from itertools import accumulate
from pathlib import Path

STUDY = Path(__file__).parent.parent / "pipelines/credit-card"
OPEN = 150


def simulate(binary: str) -> list[dict[str, str]]:
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch, "log.csv")
        options = ["--scenario", str(STUDY / "promotion.toml"), "--cases", "600", "-o", str(log)]
        subprocess.run([binary, "simulate", STUDY / "model.toml", *options], check=True, capture_output=True)
        with log.open(encoding="utf-8", newline="") as rows:
            return list(csv.DictReader(rows))


def main() -> None:
    items = simulate(sys.argv[1])
    arrivals = {item["case_id"]: item["enabled_time"] for item in reversed(items)}
    ends = {item["case_id"]: item["end_time"] for item in items}
    changes = sorted([(time, 1) for time in arrivals.values()] + [(time, -1) for time in ends.values()])
    levels = accumulate(step for _, step in changes)
    now = next(time for (time, _), level in zip(changes, levels) if level == OPEN)
    with (STUDY / "backlog.csv").open("w", encoding="utf-8", newline="") as file:
        backlog = csv.DictWriter(file, items[0].keys(), lineterminator="\n")
        backlog.writeheader()
        for item in items:
            if item["enabled_time"] <= now < ends[item["case_id"]]:
                unknown = ["end_time"] * (item["end_time"] > now) + ["start_time", "resource"] * (item["start_time"] > now)
                backlog.writerow(item | dict.fromkeys(unknown, ""))


if __name__ == "__main__":
    main()
