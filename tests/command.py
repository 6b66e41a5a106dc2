"""Runs the osmtabu command as a user would."""

import json
import os
import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

from osmtabu._cli.app import app

ROOT = Path(__file__).parent.parent
SAMPLE = ROOT / "sample_data" / "helsinki.osm.pbf"
QUICK = ("--iterations", "20", "--workers", "1")


def run(*words, status=0):
    """Run the command in this process. An exception that would be a traceback fails the test."""
    result = CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def start(*words, python=()):
    """Start the command as a process of its own."""
    return subprocess.Popen(
        [sys.executable, *python, "-m", "osmtabu", *map(str, words)],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    )


def summary_in(folder):
    return json.loads(Path(folder, "summary.json").read_bytes())


def properties_in(path):
    return [feature["properties"] for feature in json.loads(Path(path).read_bytes())["features"]]
