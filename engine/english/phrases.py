"""A shallow reader of gloss text: noun phrases, and who does what to what in an example."""

import re
from collections.abc import Iterator

from wordnet import Sense, WordNet


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DETERMINERS = words("the a an this these those his her my our your their its some many most all each every")
PRONOUNS = words("i you he she it we they me him them us one who someone somebody something people others")
CONJUNCTIONS = words("when as while and but because if until that , ; after before")
AUXILIARIES = words("is are was were can could will would must has have had began started begin kept to")
PREPOSITIONS = words("of in on at by for from with into over under through up down out off about like or")
NEGATIONS = words("no not cannot without lacking lack lacks unable incapable")
CLOSED = DETERMINERS | PRONOUNS | CONJUNCTIONS | AUXILIARIES | PREPOSITIONS | NEGATIONS
CLOSED |= words("be been being do does did which having used using especially usually etc so than there")


def tokens(text: str) -> list[str]:
    return re.findall(r"[a-z]+(?:['-][a-z]+)*|[,;:()]", text)


class Reader:
    """Guesses parts of speech from how often WordNet's tagged corpus uses a word as each."""

    def __init__(self, wordnet: WordNet) -> None:
        self.wordnet = wordnet

    def noun(self, token: str) -> Sense | None:
        base = None if token in CLOSED else self.wordnet.base("n", token)
        return self.wordnet.weights("n", base)[0][0] if base else None

    def verb(self, token: str) -> str | None:
        return None if token in CLOSED else self.wordnet.base("v", token)

    def mostly(self, part: str, token: str) -> bool:
        count = self.wordnet.frequency(part, token)
        if token in CLOSED or count == 0:
            return False
        return all(count >= self.wordnet.frequency(other, token) for other in "nvar")

    def phrase(self, text: list[str], start: int) -> tuple[str | None, int]:
        """The head of the noun phrase at `start`, and where the phrase ends."""
        at, head = start, None
        while at < len(text) and (text[at] in DETERMINERS or text[at] == "one's"):
            at += 1
        while at < len(text) and text[at] not in CLOSED and text[at][0].isalpha():
            token = text[at]
            if head and (self.mostly("v", token) or self.mostly("r", token) or not self.noun(token)):
                break
            head = token if self.noun(token) and not self.mostly("a", token) else None
            at += 1
        return head, at

    def listed(self, text: list[str], start: int) -> Iterator[str]:
        """The heads of noun phrases joined by commas, `and` or `or`."""
        while True:
            head, end = self.phrase(text, start)
            if head:
                yield head
            if end >= len(text) or text[end] not in ("and", "or", ","):
                return
            start = end + 1

    def subject(self, text: list[str], verb_at: int) -> Sense | None:
        """The noun that actively does the verb at `verb_at`, if it opens a clause."""
        verb, at = text[verb_at], verb_at - 1
        while at >= 0 and (text[at] in AUXILIARIES or self.mostly("r", text[at])):
            at -= 1
        if at < 0:
            return None
        between = set(text[at + 1 : verb_at])
        if between & words("is are was were") and not verb.endswith("ing"):
            return None
        if "to" in between and not between & words("began started begin"):
            return None
        plural = self.wordnet.base("n", text[at]) != text[at]
        if verb == self.verb(verb) and not (between or plural or verb.endswith("t")):
            return None
        if text[verb_at + 1 : verb_at + 2] == ["by"]:
            return None
        start = at
        while start > 0 and text[start - 1] not in CLOSED and at - start < 2:
            start -= 1
        if start > 0 and text[start - 1] in DETERMINERS:
            start -= 1
        elif self.mostly("a", text[at]) or (start < at and self.mostly("v", text[start])):
            return None
        return self.noun(text[at]) if start == 0 or text[start - 1] in CONJUNCTIONS else None

    def clauses(self, text: list[str], own: list[str]) -> Iterator[tuple[Sense | None, str, Sense | None]]:
        """Subject, verb and object of each clause. Words in `own` are known to be verbs here."""
        for at, token in enumerate(text):
            verb = next((word for word in own if word in (token, self.verb(token))), None)
            if verb is None and (self.mostly("v", token) or token.endswith("ed")):
                verb = self.verb(token)
            if verb is None or (at > 0 and text[at - 1] in DETERMINERS):
                continue
            head, _ = self.phrase(text, at + 1)
            yield self.subject(text, at), verb, self.noun(head) if head else None
