"""A real `itt-dispatcher run` in a process of its own.

with Service(tmp_path, site_file, start="2027-03-01T00:00", speed=600) as service:
    service.drop("demand.csv", text)
    service.wait_for_steps(2)
    service.get("/api/status").json()
"""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import httpx
from prometheus_client.parser import text_string_to_metric_families

from dispatcher.store import Store

TOKEN = "a-token-for-tests"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
COMMAND = "from dispatcher.cli.main import main; main()"


def command(*arguments):
    """Run another command to its end."""
    return subprocess.run([sys.executable, "-c", COMMAND, *map(str, arguments)], capture_output=True, text=True)


class Service:
    """`options` are those of `run`, as in `time_limit=5`. It serves on a free port, and logs to `log_file`.

    `prelude` is Python that runs in the process first, to stand in for a fault of the host.
    """

    def __init__(self, home, site, *, token=TOKEN, env=None, prelude="", **options):
        self.folder, self.log_file, self.site = Path(home) / "service", Path(home) / "service.log", site
        self.options = {"listen": "127.0.0.1:0"} | options
        self.prelude = prelude
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("ITT_", "NOTIFY_"))}
        self.env = inherited | ({"ITT_API_TOKEN": token} if token else {}) | (env or {})
        self.process = self.url = None
        self._client = httpx.Client(timeout=60, trust_env=False, verify=False)
        (self.folder / "inbox").mkdir(parents=True, exist_ok=True)

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.kill()
        self._client.close()

    def spawn(self, **changes):
        """Start it, with these options changed for good, and do not wait. None drops an option."""
        self.options |= changes
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in self.options.items() if value is not None]
        arguments = [sys.executable, "-c", f"{self.prelude}\n{COMMAND}", "run", self.site, "--dir", self.folder, *flags]
        with self.log_file.open("ab") as log:
            self._log_start = log.tell()
            self.process = subprocess.Popen(arguments, env=self.env, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        return self

    def start(self, **changes):
        """Start it, and wait until it serves."""
        self.spawn(**changes)
        self.url = self.wait_for_log("service started")["url"].replace("0.0.0.0", "127.0.0.1")
        return self

    def finish(self, seconds=120):
        """Wait until it ends by itself, and return its exit code."""
        return self.process.wait(seconds)

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        return self.finish()

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def drop(self, name, content):
        """Put a whole file, given as text, bytes or a path, into the inbox."""
        data = content.read_bytes() if isinstance(content, Path) else content
        draft = self.folder / "inbox" / f"{name}.part"
        draft.write_bytes(data.encode() if isinstance(data, str) else data)
        draft.rename(draft.with_name(name))

    def get(self, path, **more):
        return self._client.get(self.url + path, **more)

    def post(self, path, content=b"", content_type="text/csv", headers=BEARER, **more):
        headers = {"Content-Type": content_type} | headers
        return self._client.post(self.url + path, content=content, headers=headers, **more)

    def metrics(self):
        """By series, as in `itt_steps_total{outcome=optimal}`."""
        found = {}
        for family in text_string_to_metric_families(self.get("/metrics").text):
            for sample in family.samples:
                labels = ",".join(f"{name}={value}" for name, value in sorted(sample.labels.items()))
                found[f"{sample.name}{{{labels}}}" if labels else sample.name] = sample.value
        return found

    def outbox(self):
        return sorted(self.folder.glob("outbox/*.jsonl"))

    def moves(self):
        return [json.loads(line) for file in self.outbox() for line in file.read_text().splitlines()]

    def output(self):
        """All that the latest process has written."""
        return self.log_file.read_bytes()[self._log_start :].decode()

    def logs(self, event=None):
        lines = [json.loads(line) for line in self.output().split("\n")[:-1] if line.startswith("{")]
        return [line for line in lines if event in (None, line["event"])]

    def wait_for(self, condition, seconds=120):
        """Return the condition's first true value. Fail at once if the process ends first."""
        deadline = time.monotonic() + seconds
        while True:
            has_ended = self.process.poll() is not None
            if value := condition():
                return value
            assert not has_ended, f"the service ended with {self.process.returncode}:\n{self.output()[-4000:]}"
            assert time.monotonic() < deadline, f"it never happened:\n{self.output()[-4000:]}"
            time.sleep(0.05)

    def wait_for_log(self, event, count=1):
        return self.wait_for(lambda: self.logs(event)[count - 1 :])[0]

    def wait_for_steps(self, count):
        """Until this process has committed so many steps, and the outbox has them."""
        self.wait_for_log("step committed", count)
        with Store(self.folder) as store:
            committed = store.batches.last_sequence()
            self.wait_for(lambda: store.batches.cursor("outbox") >= committed)
