"""Derives facts.tsv from WordNet 3.0: `python3 derive.py [WORDNET_FOLDER]`.

The table is sorted lines of tab-separated fields, so the engine searches it where it lies. A field
that is a list has spaces between its items. Senses are numbered in base 36.

    n:WORD  sense/weight...                      a noun; weights are percentages of its likeliest sense
    a:WORD  sense/weight...                      an adjective
    v:WORD  sense/weight...  objects  animals-doing-it  plants-doing-it
            sentences-with-animals  sentences-with-plants  all-sentences  irregular-participle  mainly-a-noun
    x:FORM  word...                              an irregular form
    NSENSE  name  topic  parents  size  parts  named-parts  verb/source/sense...  lacks  traits
    VSENSE  topic  frames  parents  needs  performers  objects
"""

import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from facts import ANY_TOPIC, KINDS, PURPOSE, Facts, realm_topic
from wordnet import ANIMAL, PLANT, Sense, WordNet

DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
PLAIN_WORD = re.compile(r"[a-z]+([_-][a-z]+)?")


def base36(number: int) -> str:
    return (base36(number // 36) if number >= 36 else "") + DIGITS[number % 36]


def line(*fields: object) -> str:
    return "\t".join(map(str, fields)).rstrip("\t")


def joined(items: Iterable[str]) -> str:
    return " ".join(sorted(set(items)))


class Table:
    """Lays facts out as lines, without the rare proper names that would double its size."""

    def __init__(self, wordnet: WordNet) -> None:
        self.wordnet = wordnet
        self.facts = Facts(wordnet)
        self.words = {
            (part, word): senses
            for part in "nva"
            for word in wordnet.index[part]
            if PLAIN_WORD.fullmatch(word) and (senses := self.common_senses(part, word))
        }
        self.participles = {
            verb: form
            for form, verbs in wordnet.irregular["v"].items()
            if form.endswith("ing")
            for verb in verbs
        }
        kept = {above for senses in self.words.values() for sense, _ in senses for above in sense.lineage()}
        in_order = (sense for sense in wordnet.senses.values() if sense in kept)
        self.ids = {sense: base36(number) for number, sense in enumerate(in_order)}

    def common_senses(self, part: str, word: str) -> list[tuple[Sense, float]]:
        ranked, uses = self.wordnet.index[part][word], self.wordnet.uses[part, word]
        senses = [
            (sense, weight)
            for sense, weight in self.wordnet.weights(part, word)
            if word in sense.words or uses[ranked.index(sense)] or (sense.topic == ANIMAL and "_" not in word)
        ]
        if part == "a":
            senses = [(sense, weight) for sense, weight in senses if len(sense.words) > 1]
        return senses

    def senses(self, senses: Iterable[Sense]) -> str:
        return joined(self.ids[sense] for sense in senses if sense in self.ids)

    def word_lines(self) -> Iterator[str]:
        doers = Counter(
            (verb, realm_topic(sense))
            for sense, acts in self.facts.acts.items()
            for verb in {verb for verb, source, _ in acts if source not in (KINDS, PURPOSE)}
        )
        for (part, word), senses in self.words.items():
            weighed = " ".join(
                self.ids[sense] + ("" if weight == 1 else f"/{max(1, round(100 * weight))}")
                for sense, weight in senses
            )
            if part == "v":
                objects = self.senses(self.facts.objects[word])
                counts = (doers, self.facts.company)
                seen = [count[word, topic] for count in counts for topic in (ANIMAL, PLANT)]
                seen.append(self.facts.company[word, ANY_TOPIC])
                mainly_noun = "n" * self.facts.is_mainly_noun(word)
                yield line(f"v:{word}", weighed, objects, *seen, self.participles.get(word, ""), mainly_noun)
            else:
                yield line(f"{part}:{word}", weighed)
        nouns, verbs = self.wordnet.irregular["n"], self.wordnet.irregular["v"]
        for form in nouns | verbs:
            if PLAIN_WORD.fullmatch(form):
                yield line(f"x:{form}", joined(nouns.get(form, []) + verbs.get(form, [])))

    def noun_line(self, sense: Sense) -> str:
        facts, size = self.facts, self.wordnet.size[sense]
        acts = (
            f"{verb}/{source}" + (f"/{self.ids[used]}" if used in self.ids and used else "")
            for verb, source, used in facts.acts[sense]
            if ("v", verb) in self.words
        )
        traits = "w" * facts.is_aquatic(sense) + "h" * ("human" in sense.definition.split()[:4])
        return line(
            f"N{self.ids[sense]}",
            sense.words[0].lower(),
            sense.topic,
            self.senses(sense.parents),
            size if size > 9 else "",
            self.senses(self.wordnet.follow(sense, "%p")),
            joined(facts.named_parts[sense]),
            joined(acts),
            joined(facts.lacks[sense]),
            traits,
        )

    def verb_line(self, sense: Sense) -> str:
        return line(
            f"V{self.ids[sense]}",
            sense.topic,
            " ".join(map(str, sorted(sense.frames))),
            self.senses(sense.parents),
            self.facts.needs(sense),
            self.senses(self.facts.performers[sense]),
            self.senses(self.facts.defined_objects[sense]),
        )

    def text(self) -> str:
        lines = list(self.word_lines())
        lines += [self.noun_line(sense) for sense in self.ids if sense.part == "n"]
        lines += [self.verb_line(sense) for sense in self.ids if sense.part == "v"]
        return "\n".join(sorted(lines)) + "\n"


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "/usr/share/wordnet")
    if not (folder / "data.noun").is_file():
        sys.exit(f"{folder} holds no WordNet database. Install wordnet-base, or name its folder.")
    Path(__file__).with_name("facts.tsv").write_text(Table(WordNet(folder)).text(), newline="\n")


if __name__ == "__main__":
    main()
