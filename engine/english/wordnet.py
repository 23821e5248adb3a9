"""Reads the WordNet 3.0 database files into senses, words and word forms."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

FILES = {"n": "noun", "v": "verb", "a": "adj", "r": "adv"}
SENSE_KEY_PARTS = {"1": "n", "2": "v", "3": "a", "4": "r", "5": "a"}
ENDINGS = {
    "n": [("s", ""), ("es", ""), ("ies", "y"), ("men", "man")],
    "v": [("s", ""), ("es", ""), ("ies", "y"), ("ed", "e"), ("ed", ""), ("ing", "e"), ("ing", "")],
}
TOP_LEVEL, ANIMAL, ARTIFACT, BODY, PERSON, PLANT, MOTION = 3, 5, 6, 8, 18, 20, 38
# The topics of acts, thoughts, events, feelings, processes and states.
HAPPENINGS = (4, 9, 11, 12, 22, 26)


@dataclass(eq=False)
class Sense:
    """One synset. `topic` is the number of its lexicographer file."""

    part: str
    offset: str
    topic: int
    words: list[str]
    pointers: list[tuple[str, str, str, int, int]]
    frames: set[int]
    definition: str
    examples: list[str]
    parents: list["Sense"] = field(default_factory=list)

    def lineage(self) -> dict["Sense", int]:
        """This sense and all that it is a kind of, with the number of steps to each."""
        steps = {self: 0}
        queue = [self]
        for sense in queue:
            for parent in sense.parents:
                if parent not in steps:
                    steps[parent] = steps[sense] + 1
                    queue.append(parent)
        return steps


def parse_sense(part: str, line: str) -> Sense:
    head, gloss = line.split("|", 1)
    cells = head.split()
    words_end = 4 + 2 * int(cells[3], 16)
    pointers_end = words_end + 1 + 4 * int(cells[words_end])
    pointers = []
    for at in range(words_end + 1, pointers_end, 4):
        symbol, offset, target_part, ends = cells[at : at + 4]
        pointers.append((symbol, target_part.replace("s", "a"), offset, int(ends[:2], 16), int(ends[2:], 16)))
    return Sense(
        part=part,
        offset=cells[0],
        topic=int(cells[1]),
        words=[re.sub(r"\(.*", "", word) for word in cells[4:words_end:2]],
        pointers=pointers,
        frames={int(frame) for frame in cells[pointers_end + 2 :: 3]},
        definition=gloss.split('"')[0].strip(" ;:\n").lower(),
        examples=[example.lower() for example in re.findall(r'"([^"]+)"', gloss)],
    )


class WordNet:
    """The database, keyed by part of speech: n, v, a or r."""

    def __init__(self, folder: Path) -> None:
        def lines(name: str) -> list[str]:
            return [line for line in (folder / name).read_text().splitlines() if not line.startswith(" ")]

        # Mining asks about the same few thousand tokens millions of times.
        self.base = cache(self._base)
        self.frequency = cache(self._frequency)
        self.weights = cache(self._weights)
        self.senses: dict[tuple[str, str], Sense] = {}
        self.index: dict[str, dict[str, list[Sense]]] = {part: {} for part in FILES}
        self.irregular: dict[str, dict[str, list[str]]] = {}
        for part, name in FILES.items():
            for line in lines(f"data.{name}"):
                self.senses[part, line[:8]] = parse_sense(part, line)
            for cells in map(str.split, lines(f"index.{name}")):
                self.index[part][cells[0]] = [self.senses[part, at] for at in cells[-int(cells[2]) :]]
            self.irregular[part] = {cells[0]: cells[1:] for cells in map(str.split, lines(f"{name}.exc"))}
        for sense in self.senses.values():
            sense.parents = self.follow(sense, "@") + self.follow(sense, "@i")
        self.uses: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)
        for key, rank, count in map(str.split, lines("cntlist.rev")):
            word, rest = key.split("%")
            self.uses[SENSE_KEY_PARTS[rest[0]], word][int(rank) - 1] += int(count)
        self.nouns = [sense for sense in self.senses.values() if sense.part == "n"]
        self.verbs = [sense for sense in self.senses.values() if sense.part == "v"]
        self.size = Counter(ancestor for sense in self.nouns for ancestor in sense.lineage())

    def follow(self, sense: Sense, symbol: str) -> list[Sense]:
        return [self.senses[part, at] for found, part, at, _, _ in sense.pointers if found == symbol]

    def derivations(self, sense: Sense, part: str) -> list[tuple[str, Sense, str]]:
        """Each word of `sense` with a sense and word of another part of speech that share its root."""
        found = []
        for symbol, target_part, at, source, target in sense.pointers:
            if symbol == "+" and target_part == part:
                other = self.senses[part, at]
                found.append((sense.words[source - 1].lower(), other, other.words[target - 1].lower()))
        return found

    def _base(self, part: str, token: str) -> str | None:
        """The most used dictionary form that `token` can be."""
        forms = [token, *self.irregular[part].get(token, [])]
        forms += [token[: -len(old)] + new for old, new in ENDINGS.get(part, []) if token.endswith(old)]
        known = [form for form in forms if form in self.index[part] and len(form) > 1]
        return max(known, key=lambda form: self.uses[part, form].total(), default=None)

    def _frequency(self, part: str, token: str) -> int:
        """0 when `token` cannot be this part of speech, else one more than its tagged uses."""
        base = self.base(part, token)
        return 0 if base is None else 1 + self.uses[part, base].total()

    def _weights(self, part: str, word: str) -> list[tuple[Sense, float]]:
        """The senses of a word, likeliest first, the likeliest weighing 1.

        Labels name things, and the tagged corpus is mostly about people. So living things weigh more
        than their counts, and a person who is only called after a thing weighs less.
        """
        senses = self.index[part][word]
        names_animal = any(sense.topic == ANIMAL for sense in senses[:3])
        weighed = []
        for rank, sense in enumerate(senses):
            weight = self.uses[part, word][rank] + 2 / (rank + 1)
            if part == "n":
                if sense.topic == PERSON and (rank > 0 or names_animal):
                    weight *= 0.25
                elif any(ancestor.words[0] == "organism" for ancestor in sense.lineage()):
                    weight *= 3
                elif all(ancestor.words[0] != "physical_entity" for ancestor in sense.lineage()):
                    weight *= 0.7
                if word not in sense.words:
                    weight *= 0.5
            weighed.append((sense, weight))
        weighed.sort(key=lambda pair: -pair[1])
        return [(sense, weight / weighed[0][1]) for sense, weight in weighed]
