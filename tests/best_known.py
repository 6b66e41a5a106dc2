"""The published objectives of the public test instances."""

import csv


def instance_files(data, instance):
    """Return the network and the demand of an instance as best_known.csv names it."""
    if instance.endswith(".csv"):
        return data / instance, None
    return data / f"{instance}_net.tntp", data / f"{instance}_trips.tntp"


def best_known(data, instance, alpha):
    """Return the objective with all streets two-way, and the best one known."""
    with (data / "best_known.csv").open() as file:
        rows = {(row["instance"], float(row["alpha"])): row for row in csv.DictReader(file)}
    row = rows[instance, alpha]
    return float(row["objective_start"]), float(row["best_known"])
