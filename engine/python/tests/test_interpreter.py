"""The package as a program uses it."""

import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
import uypocode
from uypocode import Address, Interpreter, Label

BOATS = """
Structure Boat @ 1.1 { Boat : Masts = 1. Boat : Mode = Strict }
Tern := Boat.New
"""


@pytest.fixture
def boats():
    with Interpreter() as dictionary:
        dictionary.run(BOATS)
        yield dictionary


def test_loading_asking_creating_and_saving(tmp_path):
    (tmp_path / "boats.upc").write_text(BOATS + "Tern.Sail\n")
    dictionary = Interpreter()
    assert [stall.missing for stall in dictionary.load(tmp_path / "boats.upc").stalled] == ["Sail"]
    assert (dictionary.is_structure("Boat"), dictionary.is_structure("Tern")) == (True, False)
    assert dictionary.get_mode("Boat") == "Strict"
    ketch = dictionary.create_instance("Boat", Name="Gull", Masts=2)
    assert (ketch.prototype, ketch.Name, ketch["Masts"]) == ("Boat", "Gull", 2)
    assert [(stall.expression, stall.mode) for stall in dictionary.pending_stalls()] == [
        ("Tern.Sail", "Strict")
    ]
    dictionary.save(tmp_path / "saved.upc")
    copy = Interpreter()
    copy.load(str(tmp_path / "saved.upc"))
    assert copy.eval("Boat.All.Cycle.Masts") == [1, 2]


def test_a_file_persists_and_is_read_beside_its_writer(tmp_path):
    path = tmp_path / "dict.db"
    with Interpreter(path) as writer, Interpreter(path, read_only=True) as reader:
        writer.eval("Depth := Given", Given=4)
        assert reader.eval("Depth.Add.More", More=1) == 5
        with pytest.raises(uypocode.ReadOnlyError):
            reader.eval("Depth = 0")
    with pytest.raises(uypocode.RequestError, match="closed"):
        writer.eval("1")
    assert Interpreter(path).eval("Depth") == 4
    assert Interpreter(path).eval("Depth") == 4, "dropping an Interpreter frees its file"


@pytest.mark.parametrize(
    "value",
    [
        None,
        True,
        -7,
        pytest.param(-(7**9000), id="big"),
        0.1,
        2.0,
        Decimal("19.99"),
        '"}.Delete // \n\u00e9',
        [1, [2, "three"], {}],
        {"Name": "Tern", "Crew": [{"Age": 30}]},
        datetime(2031, 3, 9, 14, 5, 0, 250, tzinfo=timezone.utc),
        datetime(1960, 1, 1, tzinfo=timezone(timedelta(hours=-3, minutes=-30))),
        datetime(2031, 7, 1, tzinfo=ZoneInfo("Europe/Oslo")),
        timedelta(days=-2, microseconds=1),
        Label("Boat"),
        Address("1.2.3"),
    ],
)
def test_a_value_comes_back_as_it_went(boats, value):
    boats.eval("Kept := Given", Given=value)
    back = boats.eval("Kept")
    assert back == value
    assert type(back) is type(value)
    assert getattr(back, "tzinfo", None) == getattr(value, "tzinfo", None)


def test_values_keep_their_meaning(boats):
    assert boats.eval("0.1.Add.0.2") == Decimal("0.3")
    assert boats.eval("Day", Day=date(2031, 3, 9)) == datetime(2031, 3, 9, tzinfo=timezone.utc)
    assert boats.eval("Kind.All.Length", Kind=Label("Boat")) == 1
    tern = boats.eval("Tern")
    boats.eval("Given.Masts = 3", Given=tern)
    assert (boats.eval("Tern.Masts"), boats.eval("[Tern]")) == (3, [tern])
    assert pickle.loads(pickle.dumps(tern)).Masts == 1


def test_what_has_no_value_is_refused(boats):
    loop = []
    loop.append(loop)
    for value in [loop, float("nan"), Decimal("Infinity"), Decimal("1e999999999"), Address("x")]:
        with pytest.raises(ValueError):
            boats.eval("X", X=value)
    for value in [object(), {1: 2}, b"bytes"]:
        with pytest.raises(TypeError):
            boats.eval("X", X=value)


def test_each_failure_is_its_own_exception_and_changes_nothing(boats, tmp_path):
    with pytest.raises(uypocode.StallError) as stalled:
        boats.eval("Tern.Masts = 9\nTern.Mast")
    assert "Did you mean 'Masts'" in stalled.value.stall.suggestion
    with pytest.raises(uypocode.HaltError) as halted:
        boats.run('Tern.Masts = 9\nTern.Keel.Must."no keel"')
    assert halted.value.message == "no keel"
    with pytest.raises(uypocode.ParseError) as mistaken:
        boats.run("Tern.Masts = 9\nTern.(")
    assert mistaken.value.line == 2
    with pytest.raises(uypocode.RefusedError):
        boats.run("Structure Boat @ 1.1 { }")
    with pytest.raises(uypocode.ReadOnlyError):
        boats.query("Tern.Masts = 9")
    with pytest.raises(uypocode.StorageError):
        boats.load(tmp_path / "absent.upc")
    with pytest.raises(uypocode.RequestError):
        boats.create_instance("Raft")
    assert (boats.eval("Tern.Masts"), boats.pending_stalls()) == (1, [])


def test_limits_on_time_and_files():
    with Interpreter(timeout=0.05, files=False) as dictionary:
        with pytest.raises(TimeoutError):
            dictionary.eval("True.While.{ 1 }")
        with pytest.raises(uypocode.StallError, match="turned off"):
            dictionary.eval("Path.File.Read", Path=__file__)


def test_branches_merge_or_give_their_conflicts(boats):
    boats.create_branch("refit")
    boats.eval("Tern.Masts = 2")
    boats.switch_branch("refit")
    boats.eval("Tern.Masts = 3")
    assert (boats.branch, boats.branches()) == ("refit", ["main", "refit"])
    assert boats.diff("main", "refit") == [uypocode.Difference("Tern", "Masts", 2, 3)]
    boats.switch_branch("main")
    assert [(it.place, it.ours, it.theirs) for it in boats.merge("refit")] == [("Tern.Masts", 2, 3)]
    assert boats.merge("refit", prefer="theirs") == []
    boats.discard_branch("refit")
    assert (boats.eval("Tern.Masts"), boats.branches()) == (3, ["main"])


def test_a_host_function_runs_once_on_the_calling_thread(boats):
    threads = []

    def scale(length, factor):
        threads.append(threading.current_thread())
        return length * factor

    boats.register_function("Scale", scale)
    boats.run("Span := 4.Scale.10.Add.Margin")
    assert len(boats.run("Margin := 2").resolved) == 1
    assert (boats.eval("Span"), threads) == (42, [threading.current_thread()])


def test_an_exception_in_a_host_function_is_the_cause_of_a_stall(boats):
    boats.register_function("Invert", lambda number: 1 / number)
    boats.register_function("Again", lambda: boats.eval("1"))
    boats.register_function("Quit", sys.exit, parameters=1)
    assert boats.eval("0.Invert.Try.5") == 5
    with pytest.raises(uypocode.StallError) as stalled:
        boats.eval("0.Invert")
    assert isinstance(stalled.value.__cause__, ZeroDivisionError)
    with pytest.raises(uypocode.StallError, match="busy"):
        boats.eval("Again")
    with pytest.raises(SystemExit):
        boats.run("Tern.Masts = 9\n3.Quit.Try")
    assert boats.eval("Tern.Masts") == 1


def test_emit_writes_to_the_streams_of_sys(boats, capsys):
    boats.run('"ahoy".Emit')
    assert capsys.readouterr().out == "ahoy\n"


def test_ctrl_c_undoes_the_call(boats):
    def press():
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()

    boats.register_function("Press", press)
    with pytest.raises(KeyboardInterrupt):
        boats.run("Tern.Masts = 9\nPress\nTrue.While.{ 1 }")
    assert boats.eval("Tern.Masts") == 1


def test_other_threads_take_turns_or_are_told_it_is_busy(boats):
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(boats.eval, "Tern.Masts").result() == 1
        boats.register_function("Meanwhile", lambda: str(pool.submit(boats.eval, "1").exception()))
        assert "busy" in boats.eval("Meanwhile")


def test_inferences_show_their_evidence():
    dictionary = Interpreter()
    dictionary.run("Import.English\nStructure Owl @ 1.1 { Owl := Bird }")
    assert dictionary.eval("Owl.Fly") is True
    (inference,) = dictionary.inferences()
    assert (inference.question, inference.confidence >= 0.8, bool(inference.evidence)) == (
        "Owl.Fly",
        True,
        True,
    )


def test_the_example_in_the_manual_prints_what_it_shows(tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "embedding.md").read_text()
    program, shown = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", page, re.DOTALL).groups()
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True) == shown
