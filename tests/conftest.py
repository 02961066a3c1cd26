"""Fixtures for the tests that run the real programs."""
import os

import pytest

from support.hosts import Host, Namespace


def pytest_collection_modifyitems(config, items):
    """Under the sanitizers a plain_build test is skipped. CI, where nothing is, leaves it out."""
    marked = [item for item in items if item.get_closest_marker("plain_build")]
    if "ASAN_OPTIONS" not in os.environ:
        return
    if os.environ.get("CI"):
        config.hook.pytest_deselected(items=marked)
        items[:] = [item for item in items if item not in marked]
    for item in marked:
        item.add_marker(pytest.mark.skip(item.get_closest_marker("plain_build").args[0]))


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    report = (yield).get_result()
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"nothing may be skipped in CI: {report.longrepr}"


@pytest.fixture(autouse=True)
def own_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def local():
    """This machine, for tests that stay on loopback."""
    host = Host()
    yield host
    host.close()


@pytest.fixture
def new_host():
    made = []

    def make():
        made.append(Namespace())
        return made[-1]

    yield make
    for host in made:
        host.close()


@pytest.fixture
def hosts(new_host):
    """Two hosts on a veth pair: a0 has 192.0.2.1 and 2001:db8::1, and b0 the same with 2."""
    near, far = new_host(), new_host()
    near.connect("a0", far, "b0")
    near.address("a0", 1)
    far.address("b0", 2)
    return near, far
