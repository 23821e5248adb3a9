"""Mines glosses, examples and derivations for what things do, have and lack."""

import re
from collections import Counter, defaultdict

from phrases import NEGATIONS, Reader, tokens, words
from wordnet import ANIMAL, ARTIFACT, BODY, HAPPENINGS, MOTION, PERSON, PLANT, TOP_LEVEL, Sense, WordNet

# Where an act was found. engine/src/english/senses.rs reads these letters.
EXAMPLE, DEFINITION, TYPICAL, AGENT, PURPOSE, KINDS = "e", "d", "t", "a", "p", "k"

TYPICAL_PERFORMER = re.compile(
    r"(?:^\(?of|[,;(] ?of|as of|as by|as with|characteristic of|typical of|used of|said of|like|as does"
    r"|(?:sounds?|noises?|cry|call) (?:made by|of)) ([^;)]+)"
)
SOUND_MAKER = re.compile(
    r"(?:sound|noise|cry|call|gait|utterance)s? (?:of the kind |\(?as |like that |\w+ )?"
    r"(?:made by|uttered by|of) ([^;()]+)"
)
# What a way of moving or acting needs, by the words that define it or its nearest parent.
NEEDS = {
    "f": words("foot feet leg legs hoof steps leaps bounds"),
    "a": words("air airborne wings"),
    "w": words("water"),
    "h": words("hand hands finger fingers arms lips face facial"),
    "m": words("teeth jaws mouth tongue"),
}
ANY_TOPIC = -1
INTRANSITIVE = {1, 2, 4, 22}
AQUATIC = words("aquatic marine freshwater sea")


def realm_topic(sense: Sense) -> int:
    """The topic, with WordNet's top-level animal, plant and person filed beside their kinds."""
    if sense.topic == TOP_LEVEL:
        return {"animal": ANIMAL, "plant": PLANT, "person": PERSON}.get(sense.words[0], TOP_LEVEL)
    return sense.topic


class Facts:
    """Everything mined, by sense."""

    def __init__(self, wordnet: WordNet) -> None:
        self.wordnet = wordnet
        self.reader = Reader(wordnet)
        self.acts: dict[Sense, set[tuple[str, str, Sense | None]]] = defaultdict(set)
        self.named_parts: dict[Sense, set[str]] = defaultdict(set)
        self.lacks: dict[Sense, set[str]] = defaultdict(set)
        self.objects: dict[str, set[Sense]] = defaultdict(set)
        self.defined_objects: dict[Sense, set[Sense]] = defaultdict(set)
        self.performers: dict[Sense, set[Sense]] = defaultdict(set)
        self.company: Counter[tuple[str, int]] = Counter()
        for sense in wordnet.senses.values():
            self.read_examples(sense)
            self.count_company(sense)
        for sense in wordnet.verbs:
            self.read_verb_definition(sense)
        for sense in wordnet.nouns:
            text = tokens(sense.definition)
            self.read_acts(sense, text)
            self.read_parts(sense, text)
            self.read_derivations(sense)
        self.generalise_from_kinds()

    def read_examples(self, sense: Sense) -> None:
        own = [word.lower() for word in sense.words] if sense.part == "v" else []
        for example in sense.examples:
            for subject, verb, target in self.reader.clauses(tokens(example), own):
                if subject:
                    self.acts[subject].add((verb, EXAMPLE, sense if verb in own else None))
                if target:
                    self.objects[verb].add(target)

    def count_company(self, sense: Sense) -> None:
        """Counts the sentences that hold each verb: all, and those with an animal or a plant."""
        for sentence in [sense.definition, *sense.examples]:
            text = tokens(sentence)
            nouns = [self.reader.noun(token) for token in text if self.reader.mostly("n", token)]
            topics = {realm_topic(noun) for noun in [sense, *nouns] if noun} & {ANIMAL, PLANT} | {ANY_TOPIC}
            verbs = {self.reader.verb(token) for token in text if self.reader.mostly("v", token)}
            self.company.update((verb, topic) for verb in verbs if verb for topic in topics)

    def add_performers(self, verb: Sense, names: list[str], phrase: str) -> None:
        for head in self.reader.listed(tokens(phrase), 0):
            if performer := self.reader.noun(head):
                self.performers[verb].add(performer)
                self.acts[performer].update((name.lower(), TYPICAL, verb) for name in names)

    def read_verb_definition(self, verb: Sense) -> None:
        if verb.frames & INTRANSITIVE:
            for phrase in TYPICAL_PERFORMER.findall(verb.definition):
                self.add_performers(verb, verb.words, phrase)
        text = tokens(verb.definition.split(";")[0])
        start = 2 if text[1:2] in (["in"], ["up"], ["("]) else 1
        for head in self.reader.listed(text, start):
            if target := self.reader.noun(head):
                self.defined_objects[verb].add(target)

    def read_acts(self, sense: Sense, text: list[str]) -> None:
        """Reads "that burrows", "burrowing rodent", "able to burrow" and "used for burrowing"."""
        source = None
        for at, token in enumerate(text):
            before = [word for word in text[max(0, at - 3) : at] if not self.reader.mostly("r", word)]
            previous = before[-1] if before else ""
            token = token.rsplit("-", 1)[-1] if "-" in token and token.endswith("ing") else token
            verb = self.reader.verb(token)
            if verb is None:
                source = source if token in ("and", "or", ",") else None
                continue
            participle = token.endswith("ing") and token != verb
            present = token in (verb, verb + "s", verb + "es", verb[:-1] + "ies")
            if token.endswith("ed") and previous in ("be", "is", "are", "usually"):
                self.objects[verb].add(sense)
            if previous in ("and", "or", ",") and source and (participle or self.reader.mostly("v", token)):
                pass
            elif present and (previous in ("that", "which", "who", "can") or before[-2:] == ["able", "to"]):
                source = DEFINITION
            elif present and before[-2:] in (["ability", "to"], ["unable", "to"]):
                source = DEFINITION
            elif participle and ("capable" in before or {"adapted", "modified"} & set(before)):
                source = DEFINITION
            elif (participle and previous == "for") or (present and before[-2:] == ["used", "to"]):
                source = PURPOSE
            elif participle and sense.topic == ARTIFACT and text[at + 1 : at + 2] != []:
                source = PURPOSE if self.reader.mostly("n", text[at + 1]) else None
            elif participle and not set(text[:at]) & words("of with having for in from to on by that"):
                source = DEFINITION
            else:
                source = None
            if source and NEGATIONS & set(text[max(0, at - 3) : at]):
                self.lacks[sense].add(verb)
            elif source:
                self.acts[sense].add((verb, source, None))

    def read_parts(self, sense: Sense, text: list[str]) -> None:
        """Reads "having a bushy tail", "without legs", "wingless" and "the foot of a cat"."""
        for at, token in enumerate(text):
            if token.endswith("less") and not set(text[:at]) & words("some often sometimes or with having"):
                self.add_lack(sense, token.removesuffix("less"))
            elif token in words("no without lacking lack lacks"):
                for head in self.reader.listed(text, at + 1):
                    self.add_lack(sense, head)
            elif token in words("having with has") and sense.topic in (ANIMAL, PLANT, ARTIFACT):
                for head in self.reader.listed(text, at + 1):
                    self.add_named_part(sense, head)
            elif token == "of" and at < 8 and self.is_body_part(sense) and "of" not in text[:at]:
                for head in self.reader.listed(text, at + 1):
                    owner = self.reader.noun(head)
                    if owner and owner.topic in (ANIMAL, PLANT) and self.wordnet.size[owner] < 1000:
                        self.named_parts[owner].add(sense.words[0].lower())

    def is_body_part(self, sense: Sense) -> bool:
        return any(
            above.words[0] in ("body_part", "plant_part", "body_covering") for above in sense.lineage()
        )

    def add_named_part(self, owner: Sense, token: str) -> None:
        word = self.wordnet.base("n", token) or token
        for part in self.wordnet.index["n"].get(word, [])[:4]:
            if owner.topic == ARTIFACT:
                fits = part.topic == ARTIFACT and bool(self.wordnet.follow(part, "#p"))
            else:
                fits = self.is_body_part(part) and part.topic in (owner.topic, BODY)
            if fits:
                self.named_parts[owner].add(word)

    def add_lack(self, sense: Sense, token: str) -> None:
        """Lacking flight is lacking the verb fly, too."""
        if word := self.wordnet.base("n", token):
            self.lacks[sense].add(word)
            for lacked in self.wordnet.index["n"][word][:2]:
                derived = self.wordnet.derivations(lacked, "v")
                self.lacks[sense].update(verb for _, _, verb in derived)

    def read_derivations(self, sense: Sense) -> None:
        for noun, verb, name in self.wordnet.derivations(sense, "v"):
            if noun != name and noun.endswith(("er", "or", "ist", "ant")) and noun == sense.words[0]:
                self.acts[sense].add((name, AGENT, verb))
            elif noun == name and sense.topic == PERSON:
                self.acts[sense].add((name, AGENT, verb))
            for phrase in SOUND_MAKER.findall(sense.definition):
                self.add_performers(verb, [name], phrase)

    def generalise_from_kinds(self) -> None:
        """Credits a class with what at least two of its near kinds do, and a fair share of them all."""
        doers: dict[tuple[Sense, str], int] = defaultdict(int)
        for sense, acts in self.acts.items():
            verbs = {verb for verb, source, _ in acts if source != PURPOSE}
            for ancestor, steps in sense.lineage().items():
                for verb in verbs if 0 < steps <= 3 else ():
                    doers[ancestor, verb] += 1
        for (sense, verb), count in doers.items():
            if count >= 2 and count * 100 >= self.wordnet.size[sense]:
                self.acts[sense].add((verb, KINDS, None))

    def needs(self, verb: Sense) -> str:
        for sense in [verb, *verb.parents]:
            text = set(tokens(sense.definition.split(";")[0]))
            if found := "".join(letter for letter, cues in NEEDS.items() if cues & text):
                return found if verb.topic == MOTION else found.replace("a", "").replace("w", "")
        return ""

    def is_mainly_noun(self, word: str) -> bool:
        """Whether a verb's spelling more often names a thing or an attribute, as `name` and `age` do."""
        if word not in self.wordnet.index["n"]:
            return False
        noun = self.wordnet.weights("n", word)[0][0]
        ratio = self.wordnet.frequency("n", word) / self.wordnet.frequency("v", word)
        if not any(sense.frames & INTRANSITIVE for sense, _ in self.wordnet.weights("v", word)[:2]):
            return ratio >= 0.5
        return ratio >= (3 if noun.topic in HAPPENINGS else 1)

    def is_aquatic(self, sense: Sense) -> bool:
        opening = tokens(sense.definition)[:8]
        return sense.topic == ANIMAL and bool(AQUATIC & set(opening)) and "terrestrial" not in opening
