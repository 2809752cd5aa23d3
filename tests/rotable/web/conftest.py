"""One server for the browser tests, and tabs on it that must log nothing."""

import pytest

from tests.rotable.web.serving import Server

PATIENCE = 300_000
"""Milliseconds. The first plan on a machine compiles."""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("scratch")) as running:
        yield running


@pytest.fixture
def new_tab(browser, server):
    """Every test also shows that the page asks no other host, and breaks no rule of its policy."""
    window = browser.new_context(viewport={"width": 1280, "height": 720})
    window.set_default_timeout(PATIENCE)
    complaints, requests = [], []
    window.on("console", lambda message: complaints.append(message.text))
    window.on("weberror", lambda error: complaints.append(str(error.error)))
    window.on("request", lambda request: requests.append(request.url))

    def open_tab(address=server.address):
        tab = window.new_page()
        tab.goto(address)
        return tab

    yield open_tab
    window.close()
    assert complaints == []
    assert all(url.startswith(f"{server.origin}/") for url in requests)


@pytest.fixture
def page(new_tab):
    return new_tab()
