"""Commits, branches, diff, merge and import, beside DoltLite."""

from .databases import LARGE, TABLE, Databases, scattered, set_score
from .figures import Table, agree, comparison, medians
from .processes import Sample, Step, Worker, doltlite, uypo

DURABLE_ROUNDS = 301
MERGE_ROUNDS = 15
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


def single_operations(table: Table, ours: Worker, theirs: Worker) -> None:
    people = scattered(DURABLE_ROUNDS, LARGE, seed=2)
    change = medians(
        DURABLE_ROUNDS,
        lambda turn: ours.total(set_score(people[turn], -turn - 1)),
        lambda turn: theirs.total(*committed(update(people[turn], -turn - 1))),
    )

    def branch_ours(_: int) -> Sample:
        return ours.each(("branch", "trial"), ("discard", "trial"))[0]

    def branch_theirs(_: int) -> Sample:
        return theirs.each(
            ("do", "SELECT dolt_branch('trial')"), ("do", "SELECT dolt_branch('-D', 'trial')")
        )[0]

    def capture_theirs(_: int) -> Sample:
        return theirs.each(("do", "SELECT dolt_tag('saved')"), ("do", "SELECT dolt_tag('-d', 'saved')"))[0]

    def capture_ours(_: int) -> Sample:
        return ours.each(("do", "Saved := Workspace.State.Capture"), ("do", "Saved = Null"))[0]

    branch = medians(DURABLE_ROUNDS, branch_ours, branch_theirs)
    capture = medians(DURABLE_ROUNDS, capture_ours, capture_theirs)
    table.compare("Create a branch", branch[0], branch[1], 0.8)
    table.compare("Capture a State (DoltLite: a tag)", capture[0], capture[1], 0.8)
    table.compare("Change one property, durably", change[0], change[1], 0.8)


def diff_and_merge(table: Table, ours: Worker, theirs: Worker) -> None:
    """Each round has a branch that changed 100 rows, and `main` has changed another since they all forked."""
    people = scattered(MERGE_ROUNDS * CHANGED + 1, LARGE, seed=3)
    ours.each(("branch", "base"))
    theirs.each(("do", "SELECT dolt_branch('base')"))
    for turn in range(MERGE_ROUNDS):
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
        MERGE_ROUNDS,
        lambda turn: ours.total(("diff", "base", f"edit{turn}")),
        lambda turn: theirs.total(("count", "SELECT * FROM dolt_diff_person('base', ?)", f"edit{turn}")),
    )
    merge = medians(
        MERGE_ROUNDS,
        lambda turn: ours.total(("merge", f"edit{turn}")),
        lambda turn: theirs.total(("do", "SELECT dolt_merge(?)", f"edit{turn}")),
    )
    table.compare("Diff of 100 changed Instances", diff[0], diff[1], 0.25)
    table.compare("Three-way merge of 100 changed Instances", merge[0], merge[1], 1)
