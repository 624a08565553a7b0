import json

import pytest

from dispatcher.cli.check_json import print_checked
from models.demand import Task
from tests.adapters.samples import ARRIVAL, SITE


@pytest.mark.parametrize("zone", ["Europe/Amsterdam", "America/St_Johns", "Australia/Lord_Howe", "UTC"])
def test_thousands_of_rows_are_one_document_with_each_time_as_the_site_writes_it(zone, capsys):
    site = SITE.model_validate(SITE.model_dump(exclude_unset=True) | {"timezone": zone})
    times = range(ARRIVAL, ARRIVAL + 366 * 86_400, 10_007)
    print_checked(site, [Task(str(at), "T1", "Venlo", 1, 20, at, at + 1) for at in times], [], [], 0)
    assert [task["release"] for task in json.loads(capsys.readouterr().out)["tasks"]] == list(map(site.iso, times))
