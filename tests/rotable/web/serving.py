"""A real `rotable serve`, on a free port and with a temporary folder that the test can see."""

import json
import os
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from urllib.parse import parse_qs, quote, urlsplit

import psutil

PARTS = "item,unit_cost,demand_rate,repair_time\nPump,900,0.1,10\nValve,80,0.2,4\n"


class Server:
    def __init__(self, scratch, *arguments, largest_file=None):
        self.scratch = scratch
        limit = f"from rotable.workbook.base import limits; limits.FILE_BYTES = {largest_file}"
        program = f"{limit if largest_file else 'pass'}; from rotable.cli import main; main()"
        self.process = subprocess.Popen(
            [sys.executable, "-c", program, "serve", "--port", "0", "--no-browser", *arguments],
            env=os.environ | {"TMPDIR": str(scratch)},
            stdout=subprocess.PIPE,
            text=True,
        )
        self.address = self.process.stdout.readline().rstrip("\n")
        parts = urlsplit(self.address)
        self.port, self.key = parts.port, parse_qs(parts.query)["key"][0]
        self.origin = f"http://127.0.0.1:{self.port}"
        self.cookie = {"Cookie": f"rotable-{self.port}={self.key}"}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.communicate(timeout=60)

    def connection(self):
        return closing(HTTPConnection("127.0.0.1", self.port, timeout=60))

    def ask(self, path, body=None, headers=None):
        """With the cookie unless `headers` are given. The response's body is its `content`."""
        with self.connection() as connection:
            method = "GET" if body is None else "POST"
            connection.request(method, path, body, self.cookie if headers is None else headers)
            response = connection.getresponse()
            response.content = response.read()
        return response

    def json(self, path, body=None):
        response = self.ask(path, body)
        assert response.status == 200, response.content
        return json.loads(response.content)

    def upload(self, name="parts.csv", content=PARTS):
        return self.json(f"/api/files?name={quote(name)}", content.encode())["id"]

    def start(self, **order):
        return self.json("/api/jobs", json.dumps(order))["id"]

    def job(self, job_id):
        return next(job for job in self.json("/api/jobs") if job["id"] == job_id)

    def ended(self, job_id):
        wait_until(lambda: self.job(job_id)["state"] != "running")
        return self.job(job_id)

    def files(self):
        return [path for path in self.scratch.rglob("*") if path.is_file()]

    def workers(self):
        return psutil.Process(self.process.pid).children()

    @contextmanager
    def workers_paused(self):
        """So that a job is under way for as long as a test needs, at no cost."""
        paused = self.workers()
        for worker in paused:
            worker.suspend()
        try:
            yield paused
        finally:
            for worker in alive(paused):
                worker.resume()


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            found += [process] * (process.status() != psutil.STATUS_ZOMBIE)
    return found


def wait_until(condition, seconds=300):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.1)
