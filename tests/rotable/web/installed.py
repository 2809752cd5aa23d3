"""Check that the installed `rotable serve` works outside the checkout. Run it as a script.

It needs only the standard library. It fetches every file that the page loads, plans an example,
and downloads the workbook and the report.
"""

import json
import re
import subprocess
import time
from urllib.parse import urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener


def check(address):
    opener = build_opener(HTTPCookieProcessor(), ProxyHandler({}))

    def fetch(path, body=None):
        with opener.open(urljoin(address, path), body, timeout=60) as response:
            return response.read()

    def done(**order):
        while (job := json.loads(fetch("/api/jobs", json.dumps(order).encode())))[
            "state"
        ] != "done":
            ended = [each for each in json.loads(fetch("/api/jobs")) if each["problems"]]
            assert not ended, ended
            time.sleep(0.5)
        return job["id"]

    loaded = [address]
    for url in loaded:
        named = re.findall(r'(?:href=|src=|from )"([./][^"]+)"', fetch(url).decode())
        loaded += {urljoin(url, name) for name in named} - set(loaded)
    assert len(loaded) > 20, loaded
    file = json.loads(fetch("/api/examples/engine-shop", b""))["id"]
    plan = done(kind="plan", reading=done(kind="read", file=file))
    assert json.loads(fetch(f"/api/jobs/{plan}/result"))["figures"]["availability"] >= 0.95
    for kind, start in [("workbook", b"PK"), ("report", b"<!DOCTYPE html>")]:
        assert fetch(f"/api/jobs/{done(kind=kind, plan=plan)}/download").startswith(start)


if __name__ == "__main__":
    command = ["rotable", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            check(server.stdout.readline().strip())
        finally:
            server.terminate()
    assert server.returncode == 0
    print("The page works from the installed package.")
