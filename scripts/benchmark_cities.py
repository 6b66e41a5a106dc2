"""Time `osmtabu plan` with its defaults on whole cities, as a user runs it.

python -m scripts.benchmark_cities DATA OUT [RUN ...]

The runs are cold, cached, seed1 to seed4, free, ten, cap240, cap300, capinf, malta and porto.
DATA is the folder of public test files, and the plans are written under OUT. Fullerton comes by
name from a replay server on this machine: `cold` with nothing compiled, and `cached`, which must
follow another Fullerton run, with the server stopped. Needs Linux or macOS.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.replay import ReplayServer

PLACE = "Fullerton, CA"


def plan(name: str, arguments: list[str], out: Path, environment: dict[str, str]) -> None:
    """Run one plan, and print its row of the table."""
    command = [sys.executable, "-m", "osmtabu", "plan", *arguments, "--out", str(out / name)]
    began = time.perf_counter()
    process = subprocess.Popen(command, env=os.environ | environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    if status:
        sys.exit(f"{name} failed.")
    summary = json.loads((out / name / "summary.json").read_text())
    cells = (
        name,
        f"{summary['network']['junctions']:,}",
        summary["search"]["strategy"],
        f"{summary['saving_percent']:.2f}%",
        summary["changes"],
        f"{summary['worst_detour_s']:.0f}",
        f"{seconds:.0f}",
        f"{usage.ru_maxrss / (1e9 if sys.platform == 'darwin' else 1e6):.2f}",
        f"{(out / name / 'map.html').stat().st_size / 1e6:.1f}",
    )
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main() -> None:
    """Print the table, as Markdown."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("runs", nargs="*", help="default: all")
    arguments = parser.parse_args()
    data, out = arguments.data, arguments.out
    runs = {
        "cold": [PLACE, "--alpha", "0.7"],
        "cached": [PLACE, "--alpha", "0.7"],
        **{f"seed{seed}": [PLACE, "--seed", seed] for seed in "1234"},
        "free": [PLACE, "--free"],
        "ten": [PLACE, "--max-changes", "10"],
        **{f"cap{cap}": [PLACE, "--max-detour", cap] for cap in ("240", "300", "inf")},
        "malta": [str(data / "osm/malta.osm.pbf")],
        "porto": [str(data / "osm/porto.osm.pbf")],
    }
    wanted = arguments.runs or list(runs)
    print(
        "| Run | Junctions | Search | Saving | Ranks | Worst detour, s | Seconds | GB | Page, MB |"
    )
    print("|---" * 9 + "|")
    replies = (data / f"replies/fullerton_{kind}.json" for kind in ("nominatim", "overpass"))
    with ReplayServer(*replies) as server, tempfile.TemporaryDirectory() as nothing_compiled:
        environment = server.environment | {"OSMTABU_CACHE_DIR": str(out / "cache")}
        for name in wanted:
            if name == "cached":
                server.stop()
            cold = {"NUMBA_CACHE_DIR": nothing_compiled} if name == "cold" else {}
            plan(name, runs[name], out, environment | cold)


if __name__ == "__main__":
    main()
