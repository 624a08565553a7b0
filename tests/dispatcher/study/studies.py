"""A port small enough to work out by hand, and ways to study it."""

import csv
import subprocess
import sys

from dispatcher.study.figures import Figures, Handling
from dispatcher.study.input_files import site_toml
from dispatcher.study.reading import read_study
from dispatcher.study.runs import Result
from tests.ports import make_site, slot

COMMAND = [sys.executable, "-c", "from dispatcher.cli.main import main; main()"]

# The train takes 4 TEU, and leaves with 2 or more. M's own boxes need no truck; Q's do.
DEMAND = """task,origin,destination,boxes,size,release,due
A,M,Venlo,2,20,2027-03-01T02:00,2027-03-01T07:00
B,Q,Venlo,1,40,2027-03-01T02:00,2027-03-01T07:00
C,Q,Venlo,1,20,2027-03-01T06:30,2027-03-01T07:00
"""
FILES = 'demand = ["demand.csv"]\n'
RECIPE = "[recipe]\nday = 2027-03-01\ntasks = 4\nteu = 10\n"


def write_study(folder, body, demand=DEMAND, site=None):
    (folder / "site.toml").write_bytes(site_toml(site or make_site([slot(yards=["M"])], shuttles=[])))
    (folder / "demand.csv").write_text(demand, "utf-8")
    path = folder / "study.toml"
    path.write_text(f'format = 1\ntitle = "A <b>test</b>"\nsite = "site.toml"\n{body}', "utf-8")
    return path


def study_of(folder, body, **files):
    return read_study(write_study(folder, body, **files), lambda site: site, 1)[0]


def call(*arguments):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, check=False)


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def result_of(run, delivered, bound, lifts=0):
    """A made-up result, for what is worked out from results."""
    figures = Figures(
        demand_teu=sum(task.boxes for task in run.simulation.tasks),
        delivered_teu=delivered,
        stranded_teu=0,
        trains=(),
        handling={"T10": Handling(train_lifts=lifts), "T1": Handling(truck_drop_offs=100)},
        truck_hours=0,
        seconds=1,
        fallback_steps=0,
    )
    return Result(run, figures, bound)
