"""`uypo mcp`, driven by the official client. `UYPO` names the program."""

import asyncio
import os
import subprocess
from pathlib import Path

import pytest
from mcp import ClientSession, StdioServerParameters, stdio_client
from uypocode import Interpreter

UYPO = str(Path(os.environ.get("UYPO") or Path(__file__).parents[3] / "target/debug/uypo").resolve())

BOATS = """
Structure Boat @ 1.1 { Boat : Masts = 1. Boat : Mode = Strict }
Tern := Boat.New.(Port = "Bergen")
Old := Workspace.State.Capture
Other := Workspace.Branch.Create
Interpreter.Stall_Mode = "Speculative"
Due := Fee.Mul.2
"""


@pytest.fixture
def path(tmp_path):
    with Interpreter(tmp_path / "boats.db") as dictionary:
        dictionary.run(BOATS)
    return tmp_path / "boats.db"


class Model:
    def __init__(self, client):
        self.client = client

    async def ask(self, tool, fails=False, **arguments):
        result = await self.client.call_tool(tool, arguments)
        assert result.is_error == fails, result.content[0].text
        return result.content[0].text


def converse(path, conversation, *options):
    async def connected():
        server = StdioServerParameters(command=UYPO, args=["mcp", str(path), *options], cwd=path.parent)
        async with stdio_client(server) as streams, ClientSession(*streams) as client:
            await client.initialize()
            await conversation(Model(client))

    asyncio.run(connected())


def uypo(*arguments, typed=""):
    return subprocess.run([UYPO, *map(str, arguments)], input=typed, capture_output=True, text=True).stdout


def test_a_model_proposes_and_the_shell_reviews_and_merges(path):
    async def conversation(model):
        assert "llm-1" in await model.ask("propose", code="Tern.Masts = 2")
        assert await model.ask("query", expression="Tern.Masts") == "2"
        assert uypo("query", path, "Tern.Masts") == "1\n"
        assert "Tern.Masts" in uypo("shell", path, typed=":diff main llm-1\n")
        uypo("shell", path, typed=':merge llm-1\nTern.Port = "Oslo"\n')
        assert uypo("query", path, "Tern.Masts") == "2\n"
        assert await model.ask("query", expression="Tern.Port") == "Oslo"
        assert '+ Home: "Oslo"' in await model.ask("propose", code="Home := Tern.Port")

    converse(path, conversation)


def test_reading_works_beside_a_writer_and_explains_modes_and_structures(path):
    async def conversation(model):
        tools = await model.client.list_tools()
        assert [tool.name for tool in tools.tools] == ["guide", "query", "describe", "search", "stalls"]
        assert "Structure" in await model.ask("guide")
        assert await model.ask("query", expression="Boat.Metadata") == "{Masts: 1, Mode: Strict}"
        assert "Boat is a Structure, which is immutable" in await model.ask("describe", name="Boat")
        assert "Boat has Mode = Strict" in await model.ask("describe", name="Tern.Sail", fails=True)
        assert "Tern" in await model.ask("describe", name="")
        assert "Tern" in await model.ask("search", words="bergen")
        assert "Waits for: Fee" in await model.ask("stalls")
        assert "read-only" in await model.ask("query", expression="Tern.Masts = 5", fails=True)
        assert "missing" in await model.ask("query", fails=True)

    with Interpreter(path):
        converse(path, conversation, "--read-only")


def test_a_model_can_change_only_its_own_branch(path):
    (path.parent / "Note.upc").write_text("Noted := 1")
    before = uypo("log", path, "--branch", "main")

    async def conversation(model):
        assert "Boat.Evolve" in await model.ask("propose", code="A := 1\nBoat : Hull = 2", fails=True)
        for code in [
            "Other.With.{ Tern.Masts = 7 }",
            "Workspace.Branch.All.Cycle.{ Item.With.{ Tern.Masts = 7 } }",
            "Other.Merge",
            "Other.Discard",
            "Old.Restore",
            '"Workspace.Branch.Create".Eval',
        ]:
            assert "Only the branch mine" in await model.ask("propose", code=code, fails=True)
        with Interpreter(path, read_only=True) as reader:
            assert reader.branches() == ["Other", "main", "stall-1"]
        await model.ask("propose", code='Fee := 3\nInterpreter.Stall_Mode = "Speculative"\nLater := Unknown')
        assert "turned off" in await model.ask("query", expression='"Note.upc".File.Read', fails=True)
        assert "turned off" in await model.ask("propose", code='"made.txt".File.Write.1\nImport.Note')
        assert "no more input" in await model.ask("query", expression="Capture", fails=True)

    converse(path, conversation, "--branch", "mine")
    assert not (path.parent / "made.txt").exists()
    assert uypo("log", path, "--branch", "main") == before != ""
    with Interpreter(path) as dictionary:
        assert dictionary.branches() == ["Other", "main", "mine", "stall-1"]
        assert dictionary.eval("Other.With.{ Tern.Masts }") == 1


def test_time_and_output_are_bounded(path):
    async def conversation(model):
        assert "Stopped after 1 s" in await model.ask("propose", code="A := 1\nTrue.While.{ 1 }", fails=True)
        flood = await model.ask("query", expression='5000.Times.{ "twelve bytes".Emit }')
        assert len(flood) < 20_100
        assert "Cut at" in flood

    converse(path, conversation, "--timeout", "1")
