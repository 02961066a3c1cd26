"""twohop run."""
import json
import os
import signal
from pathlib import Path

import pytest

from support.hosts import FAR, ROOT, wait_for

HOST = "[host far]\naddress = 127.0.0.1\nvia = env\n"


@pytest.mark.parametrize("name, cells", [("perftest", 58), ("opendds", 42), ("fan-out", 10)])
@pytest.mark.plain_build("slow, and other tests take plans through the sanitizers")
def test_short_form_of_each_shipped_plan(new_host, name, cells):
    host = new_host()
    result = host.json("run --test-hosts --duration 40ms --rounds 1 -o out",
                       ROOT / f"plans/{name}.ini")
    assert result["done"] == len(list(Path("out").glob("*.run"))) == cells
    host.run("stats", *Path("out").glob("*.run"))
    if name == "fan-out":
        for test in ("unicast", "multicast"):
            rows = host.json(f"stats out/{test}-to12-size1024-run1.run")["runs"][0]["receivers"]
            assert len({row["address"] for row in rows if row["received"] > 0}) == 12
        assert len(host.json("stats out/multicast-latency-to8-rate1000-run1.run")["runs"]) == 8


@pytest.mark.parametrize("text, words", [
    ("[test a]\nto = near\n", "line 5: there is no [host near]"),
    ("[test a]\nto = far\n\n# note\ncuont = 5\n", "line 8: unknown option '--cuont"),
    ("[test a]\nto = far\nsizes = 64, big\n", "line 6: --sizes cannot use 'big'"),
    ("[test a]\nto = far\nrates = 5, fast\n", "line 6: --rate takes a number"),
    ("[test a]\nto = far\n[test b]\nto = far\npaths = uring\nwaits = epoll\n", "line 6: the uring"),
    ("[test a]\nto = far\nto = far\n", "line 6: 'to' is given twice"),
    ("[test a]\ncommand = throughput\nto = far\nreceivers = 2\n", "fewer than 2 hosts"),
    ("[test a]\nto far\n", "line 5: 'to far' is not KEY = VALUE"),
    ("[test a]\n", "line 4: the test needs to = HOST"),
    ("[tset a]\nto = far\n", "line 4: [tset a] is neither"),
    ("[test ../a]\nto = far\n", "line 4: a section is"),
    ("", "has no [test NAME]"),
])
def test_whole_plan_is_checked_before_anything_runs(local, text, words):
    Path("plan.ini").write_text(HOST + text)
    assert words in local.run("run plan.ini", status=2).stderr
    assert os.listdir() == ["plan.ini"]


def test_it_goes_on_past_a_failed_cell_and_resumes(local):
    Path("plan.ini").write_text(
        HOST + "[host dead]\naddress = 127.0.0.1\nvia = sh gate\n"
        "[test first]\nto = dead\ncount = 5\n"
        "[test second]\nto = far\nsizes = 64, 65\nrates = 100\ncount = 60\nrepeats = 2\n",
        encoding="utf-16")
    Path("gate").write_text("echo shut; exit 1")
    process = local.start("run plan.ini --json")
    wait_for(lambda: os.path.exists("plan-runs/second-rate100-size65-run1.partial"))
    process.send_signal(signal.SIGINT)
    output, errors = process.communicate(timeout=30)
    assert [cell["status"] for cell in json.loads(output)["cells"]] \
        == ["failed", "done", "left", "left", "left"]
    assert "[3/5]" in errors and "s left" in errors and process.returncode == 1
    kept = Path("plan-runs/second-rate100-size64-run1.run").read_bytes()
    Path("gate").write_text('exec "$@"')
    result = local.json("run plan.ini")
    assert (result["done"], result["earlier"]) == (4, 1)
    assert Path("plan-runs/second-rate100-size64-run1.run").read_bytes() == kept
    assert "other settings" in local.run("run plan.ini --count 9", status=2).stderr


def test_via_through_a_real_sshd(hosts):
    near, far = hosts
    here = os.getcwd()
    near.shell("ssh-keygen -q -t ed25519 -N '' -f host; ssh-keygen -q -t ed25519 -N '' -f user")
    Path("known").write_text(f"{FAR} " + Path("host.pub").read_text())
    Path("sshd.conf").write_text(f"HostKey {here}/host\nAuthorizedKeysFile {here}/user.pub\n"
                                 f"StrictModes no\nPidFile none\nListenAddress {FAR}\nUsePAM yes\n")
    server = far.spawn(["unshare", "--mount", "sh", "-ec", "mount -t tmpfs none /run;"
                        "mkdir -m 755 /run/sshd; exec /usr/sbin/sshd -D -e -f sshd.conf"])
    assert "listening" in server.stderr.readline()
    ssh = f"ssh -F none -i user -o BatchMode=yes -o UserKnownHostsFile=known {FAR}"
    Path("plan.ini").write_text(f"[host far]\naddress = {FAR}\nvia = {ssh}\n[test a]\nto = far\n"
                                "count = 50\n[test b]\ncommand = throughput\nto = far\n"
                                "both-ways = yes\ncount = 100\n")
    assert near.json("run plan.ini")["done"] == 2
    ping, throughput = near.json("stats plan-runs/a-run1.run plan-runs/b-run1.run")["runs"]
    assert [row["received"] for row in [ping, *throughput["receivers"]]] == [50, 100, 100]
    sender = near.start(f"ping {FAR} --duration 60s -o a.run --via", ssh)
    wait_for(lambda: os.path.exists("a.run") and os.path.getsize("a.run") > 5000)
    sender.kill()
    wait_for(lambda: far.members() == [server.pid])
