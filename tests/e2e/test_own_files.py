"""The files that a run reads and writes: their names, pipes, and two uses of one file."""
import os
import signal
from pathlib import Path

import pytest

from support.hosts import TWOHOP, finish

PLAN = "[host far]\naddress = 127.0.0.1\nvia = sh gate\n[test a]\nto = far\ncount = 5\n"


@pytest.fixture
def plan():
    Path("plan.ini").write_text(PLAN)
    Path("gate").write_text('exec "$@"')


@pytest.mark.parametrize("line", [
    "ping 127.0.0.1 --via env --count 5 -o a.run --prometheus a.run",
    "ping 127.0.0.1 --via env --count 5 -o link --key-file a.run",
    "report a.run -o link", "export a.run -o ./a.run", "report other --baseline a.run -o a.run",
    "capture -r a.run -o a.run", "capture -i lo -o a.run -w link", "transit a.run:0 other -o link",
])
def test_file_that_is_used_twice_is_refused_and_kept(local, line):
    Path("a.run").write_text("5a" * 16)
    os.symlink("a.run", "link")
    errors = local.run(line, "--force", status=2).stderr
    assert "same file" in errors or "both input and output" in errors
    assert Path("a.run").read_text() == "5a" * 16


def test_key_can_come_from_a_pipe_and_reaches_the_far_end(local):
    process = local.start("ping 127.0.0.1 --via env --count 20 --key-file /dev/stdin --json",
                          stdin=-1)
    process.stdin.write("5a" * 16)
    run = finish(process, None)["runs"][0]
    assert (run["received"], run["conditions"]["authenticated"]) == (20, True)


def test_plan_and_folder_need_not_be_named_in_utf8(local, plan):
    name = os.fsdecode(b"caf\xe9")
    os.rename("plan.ini", name + ".ini")
    assert local.json(f"run {name}.ini")["done"] == 1
    assert local.json(f"run {name}.ini")["earlier"] == 1
    assert local.json(f"stats {name}-runs/a-run1.run")["runs"][0]["received"] == 5


def test_forced_cell_that_fails_leaves_no_stale_result(local, plan):
    local.run("run plan.ini")
    earlier = Path("plan-runs/a-run1.run").read_bytes()
    Path("gate").write_text("exit 1")
    assert local.json("run plan.ini --force", status=1)["failed"] == 1
    assert not os.path.exists("plan-runs/a-run1.run")
    assert Path("plan-runs/a-run1.old").read_bytes() == earlier


def test_failed_cell_is_failed_even_if_sigchld_was_ignored(local, plan):
    Path("gate").write_text("exit 1")
    result = local.run("run plan.ini --json", status=1,
                       preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
    assert '"failed"' in result.stdout and not os.path.exists("plan-runs/a-run1.run")


def test_plan_can_come_from_a_pipe(local, plan):
    local.shell(f"cat plan.ini | {TWOHOP} run - -o out")
    assert os.path.exists("out/a-run1.run")
