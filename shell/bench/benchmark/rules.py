"""Transitive closures over 100,000 links, beside SQLite's recursive queries."""

from .databases import Databases
from .figures import Table, comparison, medians
from .processes import UYPO, run, uypo

LINKS = 100_000

# Node N links to node (N - 1) / fan, rounded down: a chain if the fan is 1, and else a tree.
DICTIONARY = """
Structure Node @ 1.1 {{ }}
?X.Ancestor.?Y <- [?X.Parent.?Y]
?X.Ancestor.?Z <- [?X.Ancestor.?Y, ?Y.Parent.?Z]
Nodes := [Node.New]
{links}.Times.{{ Nodes.Add.(Node.New.(Parent = Nodes.At.(Index.Div.{fan}.Floor))) }}
Leaf := Nodes.Last
Nodes = Null
"""
LINK_TABLE = """
CREATE TABLE link(child INTEGER PRIMARY KEY, parent INTEGER);
INSERT INTO link SELECT value, (value - 1) / {fan} FROM generate_series(1, {links});
CREATE INDEX by_parent ON link(parent);
"""
FROM_ONE = f"""
WITH RECURSIVE above(node) AS (
    SELECT parent FROM link WHERE child = {LINKS} UNION SELECT parent FROM above JOIN link ON child = node
) SELECT count(*) FROM above
"""
ALL_PAIRS = """
WITH RECURSIVE above(start, node) AS (
    SELECT child, parent FROM link UNION SELECT start, parent FROM above JOIN link ON child = node
) SELECT count(*) FROM above
"""


def measure(databases: Databases) -> Table:
    table = comparison("SQLite")

    def closure(work: str, fan: int, question: str, sql: str) -> None:
        ours, theirs = databases.fresh("links.db"), databases.fresh("links.sqlite")
        with uypo(ours) as worker:
            worker.each(("run", DICTIONARY.format(links=LINKS, fan=fan)))
        run("sqlite3", theirs, LINK_TABLE.format(links=LINKS, fan=fan))
        times = medians(
            5, lambda _: run(UYPO, "query", ours, question), lambda _: run("sqlite3", theirs, sql)
        )
        table.compare(work, times[0], times[1], 2)

    closure("Closure from one end of a chain of 100,000 links", 1, "Leaf.Ancestor.Length", FROM_ONE)
    closure("Closure of all pairs in a tree of 100,000 links", 8, "Match.[?X.Ancestor.?Y].Length", ALL_PAIRS)
    return table
