//! Typed views of the table's noun senses, verb senses and verbs.

use super::table::Row;
use super::words::{self, Entry, NOUN, VERB};

/// WordNet's lexicographer files, which sort senses into broad classes.
pub(super) mod topic {
    pub const TOP_LEVEL: u32 = 3;
    pub const ANIMAL: u32 = 5;
    pub const FEELING: u32 = 12;
    /// Nouns for attributes, knowledge, messages, places, possessions, quantities, relations and times.
    pub const OF_DATA: [u32; 8] = [7, 9, 10, 15, 21, 23, 24, 28];
    pub const BODILY: u32 = 29;
    pub const CHANGE: u32 = 30;
    pub const COGNITION: u32 = 31;
    pub const COMMUNICATION: u32 = 32;
    pub const CONSUMPTION: u32 = 34;
    pub const CONTACT: u32 = 35;
    pub const EMOTION: u32 = 37;
    pub const MOTION: u32 = 38;
    pub const PERCEPTION: u32 = 39;
    pub const STATIVE: u32 = 42;
    pub const WEATHER: u32 = 43;
}

/// Where it was found that a thing does something.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Example,
    Definition,
    Typical,
    Agent,
    Purpose,
    Kinds,
}

pub(super) struct Act {
    pub verb: &'static str,
    pub source: Source,
    pub sense: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Noun(Row);

impl Noun {
    fn find(number: &str) -> Option<Noun> {
        Row::find("N", number).map(Noun)
    }

    /// The senses of a Label as written or in the singular, each with its weight.
    pub fn senses(label: &str) -> Vec<(Noun, f64)> {
        let weighed = words::entries(NOUN, label).into_iter().flat_map(|entry| entry.0.weighed_senses());
        weighed.filter_map(|(number, weight)| Some((Noun::find(number)?, weight))).collect()
    }

    pub fn word(self) -> &'static str {
        self.0.field(1)
    }

    pub fn name(self) -> String {
        words::shown(self.word())
    }

    pub fn topic(self) -> u32 {
        self.0.number(2)
    }

    pub fn parents(self) -> impl Iterator<Item = Noun> {
        self.0.list(3).filter_map(Noun::find)
    }

    /// How many kinds it has, at any depth; 0 when fewer than ten.
    pub fn breadth(self) -> u32 {
        self.0.number(4)
    }

    pub fn parts(self) -> impl Iterator<Item = Noun> {
        self.0.list(5).filter_map(Noun::find)
    }

    /// Parts that a definition mentions.
    pub fn named_parts(self) -> impl Iterator<Item = &'static str> {
        self.0.list(6)
    }

    pub fn acts(self) -> impl Iterator<Item = Act> {
        self.0.list(7).filter_map(|item| {
            let mut pieces = item.split('/');
            let verb = pieces.next()?;
            let source = match pieces.next()? {
                "e" => Source::Example,
                "d" => Source::Definition,
                "t" => Source::Typical,
                "a" => Source::Agent,
                "p" => Source::Purpose,
                _ => Source::Kinds,
            };
            Some(Act { verb, source, sense: pieces.next() })
        })
    }

    /// Parts and acts that its definition denies.
    pub fn lacks(self) -> impl Iterator<Item = &'static str> {
        self.0.list(8)
    }

    pub fn is_aquatic(self) -> bool {
        self.0.field(9).contains('w')
    }

    pub fn is_defined_as_human(self) -> bool {
        self.0.field(9).contains('h')
    }

    /// Itself and all that it is a kind of, nearest first.
    pub fn lineage(self) -> Vec<Noun> {
        let mut lineage = vec![self];
        let mut next = 0;
        while let Some(&noun) = lineage.get(next) {
            for parent in noun.parents() {
                if !lineage.contains(&parent) {
                    lineage.push(parent);
                }
            }
            next += 1;
        }
        lineage
    }
}

/// What a way of acting takes.
#[derive(Clone, Copy)]
pub(super) enum Need {
    Feet,
    Air,
    Water,
    HandsOrFace,
    Mouth,
}

/// Groups of WordNet's numbered sentence frames, by subject and by what follows the verb.
pub(super) mod frames {
    pub const SOMETHING_ALONE: &[u32] = &[1, 4];
    pub const SOMETHING_WITH_OBJECT: &[u32] = &[10, 11];
    pub const SOMETHING: &[u32] = &[1, 4, 5, 6, 10, 11, 12, 35];
    pub const SOMEBODY_ALONE: &[u32] = &[2, 22];
    pub const SOMEBODY_TO_THING: &[u32] = &[8, 15, 19, 21, 31];
    pub const SOMEBODY_TO_PERSON: &[u32] = &[9, 14, 16, 17, 18, 20, 24, 25, 30];
    pub const WITHOUT_SOMEBODY: &[u32] = &[1, 3, 4, 5, 6, 10, 11, 12, 23, 34, 35];
}

#[derive(Clone, Copy)]
pub(super) struct VerbSense {
    row: Row,
    pub number: &'static str,
    pub weight: f64,
}

impl VerbSense {
    pub fn topic(self) -> u32 {
        self.row.number(1)
    }

    fn frames(self) -> impl Iterator<Item = u32> {
        self.row.list(2).filter_map(|frame| frame.parse().ok())
    }

    pub fn fits(self, group: &[u32]) -> bool {
        self.frames().any(|frame| group.contains(&frame))
    }

    pub fn is_done_by_somebody(self) -> bool {
        self.frames().any(|frame| !frames::WITHOUT_SOMEBODY.contains(&frame))
    }

    /// Whether it is no manner of any other verb.
    pub fn is_general(self) -> bool {
        self.row.field(3).is_empty()
    }

    pub fn needs(self, need: Need) -> bool {
        self.row.field(4).contains(match need {
            Need::Feet => 'f',
            Need::Air => 'a',
            Need::Water => 'w',
            Need::HandsOrFace => 'h',
            Need::Mouth => 'm',
        })
    }

    /// Those whom its definition names as doing it.
    pub fn performers(self) -> impl Iterator<Item = Noun> {
        self.row.list(5).filter_map(Noun::find)
    }

    /// What its definition says it is done to.
    pub fn objects(self) -> impl Iterator<Item = Noun> {
        self.row.list(6).filter_map(Noun::find)
    }
}

pub(super) struct Verb {
    entry: Entry,
    /// Likeliest first.
    pub senses: Vec<VerbSense>,
    pub has_argument: bool,
}

/// How often WordNet's text puts a verb with animals, or with plants.
pub(super) struct Usage {
    pub doers: u32,
    pub sentences: u32,
}

impl Verb {
    pub fn find(label: &str) -> Option<Verb> {
        let entry = *words::entries(VERB, label).first()?;
        let sense = |(number, weight)| Some(VerbSense { row: Row::find("V", number)?, number, weight });
        let senses = entry.0.weighed_senses().filter_map(sense).collect();
        Some(Verb { entry, senses, has_argument: false })
    }

    pub fn word(&self) -> &'static str {
        self.entry.word()
    }

    pub fn name(&self) -> String {
        words::shown(self.word())
    }

    /// Whether, standing alone, its spelling more likely names a thing or an attribute.
    pub fn reads_as_noun(&self) -> bool {
        !self.has_argument && !self.entry.0.field(9).is_empty()
    }

    /// How many of WordNet's sentences hold it.
    pub fn sentences(&self) -> u32 {
        self.entry.0.number(7)
    }

    pub fn common_senses(&self) -> impl Iterator<Item = VerbSense> {
        self.senses.iter().copied().filter(|sense| sense.weight >= 0.4)
    }

    /// The share of its use that falls to senses passing `test`.
    pub fn share(&self, test: impl Fn(VerbSense) -> bool) -> f64 {
        let passing: f64 = self.senses.iter().filter(|&&sense| test(sense)).map(|sense| sense.weight).sum();
        passing / self.senses.iter().map(|sense| sense.weight).sum::<f64>().max(1.0)
    }

    /// What examples show it being done to.
    pub fn objects(&self) -> impl Iterator<Item = Noun> {
        self.entry.0.list(2).filter_map(Noun::find)
    }

    pub fn with_animals(&self) -> Usage {
        Usage { doers: self.entry.0.number(3), sentences: self.entry.0.number(5) }
    }

    pub fn with_plants(&self) -> Usage {
        Usage { doers: self.entry.0.number(4), sentences: self.entry.0.number(6) }
    }
}
