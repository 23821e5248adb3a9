"""Commits, branches, diff, merge and import, beside DoltLite."""

from collections.abc import Iterable

from .databases import LARGE, TABLE, Databases, scattered, set_score
from .figures import BATCH, Side, Table, agree, comparison, medians
from .processes import Sample, Step, Worker, doltlite, uypo

DURABLE_ROUNDS = 9
MERGE_ROUNDS = 5
# In each round: more than the journal holds.
MERGES = 6
BRANCHES = MERGE_ROUNDS * MERGES
CHANGED = 100


def measure(databases: Databases) -> Table:
    table = comparison("DoltLite")
    imports = medians(3, lambda _: import_ours(databases), lambda _: import_theirs(databases))
    with uypo(databases.scratch(LARGE, "large.db")) as ours, doltlite(databases.folder / "dolt.db") as theirs:
        single_operations(table, ours, theirs)
        diff_and_merge(table, ours, theirs)
        agree(
            ours.total(("ask", "Person.All.Sum.Score")).answer,
            theirs.total(("ask", "SELECT sum(score) FROM person")).answer,
        )
    table.compare("Import the million rows from CSV", imports[0], imports[1], 1.5)
    return table


def import_ours(databases: Databases) -> Sample:
    with uypo(databases.fresh("large.db")) as worker:
        seconds = worker.total(("import", databases.csv(LARGE), "Person")).seconds
        return Sample(seconds, worker.total(("ask", "Person.All.Sum.Score")).answer)


def import_theirs(databases: Databases) -> Sample:
    with doltlite(databases.fresh("dolt.db")) as worker:
        rows = ("import", databases.csv(LARGE), "INSERT INTO person VALUES (?, ?, ?, ?, ?)")
        seconds = worker.total(*committed(("do", TABLE), rows)).seconds
        return Sample(seconds, worker.total(("ask", "SELECT sum(score) FROM person")).answer)


def committed(*steps: Step) -> list[Step]:
    """One transaction, which `dolt_commit` ends, so that it takes one sync."""
    return [("do", "BEGIN"), *steps, ("do", "SELECT dolt_commit('-A', '-m', 'change')")]


def update(person: int, score: int) -> Step:
    return ("do", "UPDATE person SET score = ? WHERE id = ?", str(score), str(person))


def mean(worker: Worker, turns: Iterable[list[Step]], untimed: Step | None = None) -> Sample:
    """The mean time of many turns, so that a cost that uypo pays only when its journal is full is counted."""
    steps = [step for turn in turns for step in (*turn, untimed) if step]
    timed = (it.seconds for step, it in zip(steps, worker.each(*steps), strict=True) if step is not untimed)
    return Sample(sum(timed) / BATCH, "")


def single_operations(table: Table, ours: Worker, theirs: Worker) -> None:
    def people(turn: int) -> list[int]:
        return scattered(BATCH, LARGE, seed=100 + turn)

    def repeated(worker: Worker, step: Step, undo: Step) -> Side:
        return lambda _: mean(worker, [[step]] * BATCH, undo)

    change = medians(
        DURABLE_ROUNDS,
        lambda turn: mean(ours, ([set_score(person, -turn - 1)] for person in people(turn))),
        lambda turn: mean(theirs, (committed(update(person, -turn - 1)) for person in people(turn))),
    )
    branch = medians(
        DURABLE_ROUNDS,
        repeated(ours, ("branch", "trial"), ("discard", "trial")),
        repeated(theirs, ("do", "SELECT dolt_branch('trial')"), ("do", "SELECT dolt_branch('-D', 'trial')")),
    )
    capture = medians(
        DURABLE_ROUNDS,
        repeated(ours, ("do", "Saved := Workspace.State.Capture"), ("do", "Saved = Null")),
        repeated(theirs, ("do", "SELECT dolt_tag('saved')"), ("do", "SELECT dolt_tag('-d', 'saved')")),
    )
    table.compare("Create a branch", branch[0], branch[1], 0.8)
    table.compare("Capture a State (DoltLite: a tag)", capture[0], capture[1], 0.8)
    table.compare("Change one property, durably", change[0], change[1], 0.8)


def diff_and_merge(table: Table, ours: Worker, theirs: Worker) -> None:
    """Each branch has changed 100 rows, and `main` has changed another since they all forked."""
    people = scattered(BRANCHES * CHANGED + 1, LARGE, seed=3)
    ours.each(("branch", "base"))
    theirs.each(("do", "SELECT dolt_branch('base')"))
    for turn in range(BRANCHES):
        name, changed, score = f"edit{turn}", people[turn * CHANGED :][:CHANGED], 200_000 + turn
        edit = f"{changed}.Cycle.{{ Item.As.Local.Who. Person.All.Where.(Id = Who).First.Score = {score} }}"
        ours.each(("branch", name), ("switch", name), ("do", edit), ("switch", "main"))
        theirs.each(
            ("do", "SELECT dolt_checkout('-b', ?)", name),
            *committed(*(update(person, score) for person in changed)),
            ("do", "SELECT dolt_checkout('main')"),
        )
    ours.each(set_score(people[-1], 300_000))
    theirs.each(*committed(update(people[-1], 300_000)))
    diff = medians(
        BRANCHES,
        lambda turn: ours.total(("diff", "base", f"edit{turn}")),
        lambda turn: theirs.total(("count", "SELECT * FROM dolt_diff_person('base', ?)", f"edit{turn}")),
    )

    def merges(worker: Worker, merge: Step) -> Side:
        def side(turn: int) -> Sample:
            steps = [(*merge, f"edit{turn * MERGES + at}") for at in range(MERGES)]
            return Sample(worker.total(*steps).seconds / MERGES, "")

        return side

    merge = medians(MERGE_ROUNDS, merges(ours, ("merge",)), merges(theirs, ("do", "SELECT dolt_merge(?)")))
    table.compare("Diff of 100 changed Instances", diff[0], diff[1], 0.25)
    table.compare("Three-way merge of 100 changed Instances", merge[0], merge[1], 1)
