import subprocess
import sys

import pytest

from adapters.plugins.registry import adapter_problems, open_publishers, open_sources
from adapters.problems import InputRefused
from tests.adapters.samples import FEEDS, SITE, site_with

CSV = '[[publishers]]\nkind = "csv"\nfolder = "lists"\n'
HOOK = '[[publishers]]\nkind = "webhook"\nurl = "http://127.0.0.1/hush?key=hush"\nsecret_env = "HOOK_SECRET"\n'


def names(entries, folder):
    publishers = open_publishers(site_with(entries), folder)
    for publisher in publishers.values():
        publisher.close()
    return {type(publisher).__name__: name for name, publisher in publishers.items()}


def test_the_inbox_and_the_outbox_need_no_entry_and_may_have_one(tmp_path):
    assert (list(open_sources(SITE, tmp_path)), list(open_publishers(SITE, tmp_path))) == (["inbox"], ["outbox"])
    entries = (
        '[[sources]]\nkind = "inbox"\nstill_seconds = 9\n[[sources]]\nkind = "inbox"\nfolder = "sftp"\nname = "sftp"'
    )
    sources = open_sources(site_with(entries), tmp_path)
    assert {name: source.folder for name, source in sources.items()} == {n: tmp_path / n for n in ("inbox", "sftp")}


def test_a_name_survives_reordering_tuning_and_a_new_token_and_holds_no_secret(tmp_path, monkeypatch):
    monkeypatch.setenv("HOOK_SECRET", "whsec_aHVzaA==")
    before = names(CSV + HOOK, tmp_path)
    assert before == names(HOOK.replace("key=hush", "key=new") + "timeout_seconds = 3\n" + CSV, tmp_path)
    assert (len(set(before.values())), "hush" in str(before)) == (3, False)


@pytest.mark.parametrize(
    ("entries", "key", "cause"),
    [
        ('[[publishers]]\nkind = "mqqt"', "publishers[1].kind", "nearest: mqtt"),
        (CSV + "foldr = 1", "publishers[1].foldr", "nearest: folder"),
        (CSV + CSV, "publishers[2].name", "name of its own"),
        (CSV + 'name = "outbox"', "publishers[1].name", "name of its own"),
        (HOOK.replace("HOOK_SECRET", "whsec_hush"), "publishers[1].secret_env", "not the secret"),
        (HOOK.replace("//", "//me:hush@"), "publishers[1].url", "password"),
        ('[[sources]]\nkind = "http"\nurl = "hush"', "sources[1].url", "https://"),
        ('[[publishers]]\nkind = "mqtt"\nhost = "localhost"\ntopic = "a/#"', "publishers[1].topic", "no + or #"),
    ],
    ids=lambda value: value[-12:],
)
def test_a_bad_entry_names_its_key_and_never_its_value(entries, key, cause):
    (problem,) = adapter_problems(site_with(entries))
    assert (problem.column, cause in problem.message, "hush" in problem.message) == (key, True, False)


def test_a_secret_is_needed_to_open_but_not_to_check(tmp_path):
    assert adapter_problems(site_with(HOOK)) == []
    with pytest.raises(InputRefused, match="set HOOK_SECRET"):
        open_publishers(site_with(HOOK), tmp_path)


def test_reading_csv_and_writing_the_outbox_load_no_heavy_library(tmp_path):
    script = """
import sys
from pathlib import Path
from adapters import intake
from adapters.plugins import registry
from adapters.site import file as site_file
site = site_file.read_site(Path(sys.argv[1], "site.toml"))
registry.open_publishers(site, Path(sys.argv[2]))
print(len(intake.read_path(Path(sys.argv[1], "clean.csv"), site, 0).entries))
print(sys.modules.keys() & {"httpx", "paho", "python_calamine", "stdnum", "standardwebhooks", "numpy"})
"""
    assert subprocess.check_output([sys.executable, "-c", script, FEEDS, tmp_path], text=True) == "3\nset()\n"
