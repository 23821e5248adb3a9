//! Seeded random work on a file through the interpreter, compared with plain copied maps.
//! `UYPO_LONG=1` runs many more seeds, for longer.
//!
//! To cover another constraint, declare it in [`SCHEMA`] and state it in [`Fleet::is_valid`].

use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use uypo_engine::{CommitId, Error, Interpreter, Value};

const SCHEMA: &str = "
Structure Boat @ 1.1 {
    Boat : Cargo = []
    Boat : Must_Hold = [{Self.Crew.Lte.Self.Berths}, {Self.Cargo.Length.Lte.2}]
}
Structure Buoy @ 1.2 {
    Buoy : Must_Be_Unique = [\"Light\"]
    Buoy : Must_Be_Acyclic = [\"Tied_To\"]
    Buoy : On_Write = (Light = {Item.Add.10})
}
North := Buoy.New.(Id = 0)
East := Buoy.New.(Id = 1)
South := Buoy.New.(Id = 2)
West := Buoy.New.(Id = 3)";
const BUOYS: [&str; 4] = ["North", "East", "South", "West"];
const GLOBALS: [&str; 2] = ["Tide", "Wind"];

#[derive(Clone, Debug, Default, PartialEq)]
struct Boat {
    numbers: BTreeMap<&'static str, i64>,
    /// No item is added twice. Their order is left to the tests of merging Lists.
    cargo: BTreeSet<i64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Fleet {
    boats: BTreeMap<i64, Boat>,
    globals: BTreeMap<&'static str, i64>,
    /// By buoy: its Light, and the Id of the buoy that it is tied to.
    lights: BTreeMap<&'static str, i64>,
    ties: BTreeMap<&'static str, i64>,
}

impl Fleet {
    fn is_valid(&self) -> bool {
        let next = |buoy: &&str| self.ties.get(buoy).map(|id| BUOYS[*id as usize]);
        self.boats
            .values()
            .all(|boat| boat.numbers["Crew"] <= boat.numbers["Berths"] && boat.cargo.len() <= 2)
            && self.lights.values().collect::<BTreeSet<_>>().len() == self.lights.len()
            && BUOYS
                .into_iter()
                .all(|buoy| std::iter::successors(Some(buoy), next).nth(BUOYS.len()).is_none())
    }
}

struct Merger {
    prefers_theirs: bool,
    has_conflict: bool,
}

impl Merger {
    fn value<T: PartialEq>(&mut self, [base, ours, theirs]: [T; 3]) -> T {
        let is_conflict = ours != theirs && ours != base && theirs != base;
        self.has_conflict |= is_conflict;
        if ours == base || is_conflict && self.prefers_theirs { theirs } else { ours }
    }

    fn numbers(&mut self, sides: [&BTreeMap<&'static str, i64>; 3]) -> BTreeMap<&'static str, i64> {
        let names: BTreeSet<_> = sides.iter().flat_map(|side| side.keys()).collect();
        names
            .into_iter()
            .filter_map(|name| Some((*name, *self.value(sides.map(|side| side.get(name)))?)))
            .collect()
    }

    fn boat(&mut self, sides: [Option<&Boat>; 3]) -> Option<Boat> {
        let [base, Some(ours), Some(theirs)] = sides else { return self.value(sides).cloned() };
        let nothing = Boat::default();
        let sides = [base.unwrap_or(&nothing), ours, theirs];
        let mut cargo = &ours.cargo | &theirs.cargo;
        cargo.retain(|item| self.value(sides.map(|side| side.cargo.contains(item))));
        Some(Boat { numbers: self.numbers(sides.map(|side| &side.numbers)), cargo })
    }

    fn fleet(&mut self, sides: [&Fleet; 3]) -> Fleet {
        let names: BTreeSet<_> = sides.iter().flat_map(|side| side.boats.keys()).collect();
        let boats = names
            .into_iter()
            .filter_map(|name| Some((*name, self.boat(sides.map(|side| side.boats.get(name)))?)));
        Fleet {
            boats: boats.collect(),
            globals: self.numbers(sides.map(|side| &side.globals)),
            lights: self.numbers(sides.map(|side| &side.lights)),
            ties: self.numbers(sides.map(|side| &side.ties)),
        }
    }
}

/// A version, with every version that led to it and itself.
#[derive(Clone, Default)]
struct Version {
    fleet: Fleet,
    ancestry: BTreeSet<CommitId>,
}

struct Trial {
    path: PathBuf,
    real: Interpreter,
    random: Rng,
    versions: BTreeMap<CommitId, Version>,
    heads: BTreeMap<String, CommitId>,
    /// Each State's Label, with the branch that holds it.
    states: Vec<(String, String, Fleet)>,
    script: Vec<String>,
    merges: usize,
}

impl Trial {
    fn new(path: PathBuf, seed: u64) -> Trial {
        let mut real = Interpreter::open(&path).unwrap();
        real.evaluate(SCHEMA).unwrap();
        let head = real.revision("main").unwrap();
        let versions = [(head, Version { ancestry: [head].into(), ..Version::default() })].into();
        let (heads, script) = ([("main".to_owned(), head)].into(), vec![format!("// seed {seed}")]);
        Trial {
            path,
            real,
            random: Rng::with_seed(seed),
            versions,
            heads,
            states: Vec::new(),
            script,
            merges: 0,
        }
    }

    fn any_branch(&mut self) -> String {
        self.random.choice(self.heads.keys()).unwrap().clone()
    }

    /// Runs a statement on a branch, by either way of getting there. It must stall if `expected` is absent.
    fn run(&mut self, branch: &str, statement: &str, expected: Option<Fleet>, merged: Option<CommitId>) {
        let mut statement = statement.to_owned();
        if self.random.bool() {
            self.real.switch_branch(branch).unwrap();
        } else {
            statement = format!("Workspace.Branch.\"{branch}\".With.{{ {statement} }}");
        }
        self.script.push(format!("{statement} // from {}", self.real.branch()));
        let (result, expected) = (self.real.evaluate(&statement), expected.filter(Fleet::is_valid));
        let is_as_expected =
            if expected.is_some() { result.is_ok() } else { matches!(result, Err(Error::Stalled(_))) };
        assert!(is_as_expected, "{}\ngave {result:?}, not {expected:?}", self.script.join("\n"));
        let (old, new) = (self.heads[branch], self.real.revision(branch).unwrap());
        assert!(expected.is_some() || old == new, "a stall made a commit");
        let mut version = self.versions[&old].clone();
        version.fleet = expected.unwrap_or(version.fleet);
        self.compare(&format!("Workspace.Branch.\"{branch}\""), &version.fleet);
        if old != new {
            version
                .ancestry
                .extend(merged.iter().flat_map(|merged| &self.versions[merged].ancestry).chain([&new]));
            self.versions.insert(new, version);
            self.heads.insert(branch.to_owned(), new);
        }
    }

    fn compare(&mut self, handle: &str, expected: &Fleet) {
        let query = format!(
            "{handle}.With.{{ [[Tide.Try, Wind.Try], Boat.All.Cycle.{{ [Item.Hull, Item.Crew, Item.Berths, Item.Cargo, Item.Address] }}, Buoy.All.Cycle.{{ [Item.Light.Try, Item.Tied_To.Id.Try] }}] }}"
        );
        let answer =
            self.real.query(&query).unwrap_or_else(|error| panic!("{}\n{error}", self.script.join("\n")));
        let parts = items(self.real.value(&answer).unwrap());
        let globals = GLOBALS
            .into_iter()
            .zip(items(parts[0].clone()))
            .filter_map(|(name, value)| Some((name, whole(&value)?)));
        let (mut found, mut addresses) =
            (Fleet { globals: globals.collect(), ..Fleet::default() }, BTreeSet::new());
        for row in items(parts[1].clone()).into_iter().map(items) {
            let [hull, crew, berths] = [0, 1, 2].map(|at| whole(&row[at]).unwrap());
            let cargo = items(row[3].clone()).iter().filter_map(whole).collect();
            found.boats.insert(hull, Boat { numbers: [("Crew", crew), ("Berths", berths)].into(), cargo });
            assert!(addresses.insert(format!("{:?}", row[4])), "two Instances share an Address");
        }
        for (buoy, row) in BUOYS.into_iter().zip(items(parts[2].clone()).into_iter().map(items)) {
            found.lights.extend(whole(&row[0]).map(|light| (buoy, light)));
            found.ties.extend(whole(&row[1]).map(|id| (buoy, id)));
        }
        assert_eq!(&found, expected, "in {handle} after\n{}", self.script.join("\n"));
    }

    fn edit(&mut self, branch: &str, step: i64) {
        let mut fleet = self.versions[&self.heads[branch]].fleet.clone();
        let (number, global) = (self.random.i64(0..6), GLOBALS[self.random.usize(..2)]);
        let hull = self.random.choice(fleet.boats.keys()).copied();
        let statement =
            match (self.random.u8(..12), hull.and_then(|hull| Some((hull, fleet.boats.get_mut(&hull)?)))) {
                (0..=3, Some((hull, boat))) => {
                    let name = if self.random.bool() { "Crew" } else { "Berths" };
                    boat.numbers.insert(name, number);
                    format!("B{hull}.{name} = {number}")
                }
                (4 | 5, Some((hull, boat))) => {
                    boat.cargo.insert(step);
                    format!("B{hull}.Cargo.Add.{step}")
                }
                (6, Some((hull, boat))) if !boat.cargo.is_empty() => {
                    format!("B{hull}.Cargo.Remove.{}", boat.cargo.pop_first().unwrap())
                }
                (7, Some((hull, _))) => {
                    fleet.boats.remove(&hull);
                    format!("B{hull}.Delete")
                }
                (8, _) if fleet.globals.remove(global).is_some() => format!("{global}.Delete"),
                (8..=10, _) => {
                    fleet.globals.insert(global, number);
                    format!("{global} := {number}")
                }
                _ => {
                    fleet.boats.insert(
                        step,
                        Boat { numbers: [("Crew", 1), ("Berths", 4)].into(), ..Boat::default() },
                    );
                    format!("B{step} := Boat.New.(Hull = {step}, Crew = 1, Berths = 4)")
                }
            };
        self.run(branch, &statement, Some(fleet), None);
    }

    fn edit_buoy(&mut self, branch: &str, mut fleet: Fleet) {
        let (buoy, number) = (BUOYS[self.random.usize(..4)], self.random.i64(0..4));
        let statement = if self.random.bool() {
            fleet.lights.insert(buoy, number + 10);
            format!("{buoy}.Light = {number}")
        } else {
            fleet.ties.insert(buoy, number);
            format!("{buoy}.Tied_To = {}", BUOYS[number as usize])
        };
        self.run(branch, &statement, Some(fleet), None);
    }

    /// Histories with several bases are left to the tests of `versions`, whose model merges bases too.
    fn merge(&mut self, into: &str, from: &str) {
        let [ours, theirs] = [into, from].map(|branch| &self.versions[&self.heads[branch]]);
        let common = &ours.ancestry & &theirs.ancestry;
        let base = &self.versions[common.last().unwrap()];
        if into == from || base.ancestry != common {
            return;
        }
        let mut merger = Merger { prefers_theirs: self.random.bool(), has_conflict: false };
        let merged = merger.fleet([&base.fleet, &ours.fleet, &theirs.fleet]);
        let mut statement = format!("Workspace.Branch.\"{from}\".Merge");
        if merger.has_conflict {
            self.run(into, &statement, None, None);
            statement +=
                if merger.prefers_theirs { ".(Prefer = \"Theirs\")" } else { ".(Prefer = \"Ours\")" };
        }
        self.merges += 1;
        self.run(into, &statement, Some(merged), Some(self.heads[from]));
    }

    fn step(&mut self, step: i64) {
        let (branch, other) = (self.any_branch(), self.any_branch());
        let fleet = self.versions[&self.heads[&branch]].fleet.clone();
        match self.random.u8(..48) {
            0..=2 => {
                self.run(&branch, &format!("S{step} := Workspace.State.Capture"), Some(fleet.clone()), None);
                self.states.push((format!("S{step}"), branch, fleet));
            }
            3 | 4 if let Some((state, branch, then)) = self.random.choice(&self.states).cloned() => {
                self.run(&branch, &format!("{state}.Restore"), Some(then), None);
            }
            5..=7 if self.heads.len() < 4 => {
                self.heads.insert(format!("W{step}"), self.heads[&branch]);
                self.run(&branch, &format!("W{step} := Workspace.Branch.Create"), Some(fleet), None);
            }
            8..=15 => self.merge(&branch, &other),
            16 if other != "main" => {
                self.real.switch_branch("main").unwrap();
                self.script.push(format!("// discard {other}"));
                self.real.discard_branch(&other).unwrap();
                self.heads.remove(&other);
                self.states.retain(|(_, holder, _)| *holder != other);
            }
            17 => {
                let keep = self.random.bool().then_some("0s");
                self.script.push(format!("// collect, keeping {keep:?}"));
                self.real.collect_garbage(keep).unwrap();
                self.compare_all();
            }
            18 => {
                self.real = Interpreter::in_memory().unwrap();
                self.real = Interpreter::open(&self.path).unwrap();
                self.compare_all();
            }
            40.. => self.edit_buoy(&branch, fleet),
            _ => self.edit(&branch, step),
        }
    }

    fn compare_all(&mut self) {
        assert!(self.real.branch_names().unwrap().iter().eq(self.heads.keys()));
        for (branch, head) in self.heads.clone() {
            self.compare(&format!("Workspace.Branch.\"{branch}\""), &self.versions[&head].fleet.clone());
        }
        for (state, branch, fleet) in self.states.clone() {
            self.compare(&format!("Workspace.Branch.\"{branch}\".With.{{ {state} }}"), &fleet);
        }
    }
}

fn items(value: Value) -> Vec<Value> {
    if let Value::List(items) = value { items } else { panic!("{value:?} is no List") }
}

fn whole(value: &Value) -> Option<i64> {
    if let Value::Number(number) = value { number.as_whole() } else { None }
}

#[test]
fn branches_and_states_behave_as_copied_maps() {
    let (seeds, steps) = if std::env::var_os("UYPO_LONG").is_some() { (60, 300) } else { (4, 120) };
    let (folder, mut merges) = (tempfile::tempdir().unwrap(), 0);
    for seed in 0..seeds {
        let mut trial = Trial::new(folder.path().join(format!("{seed}.db")), seed);
        (0..steps).for_each(|step| trial.step(step));
        trial.compare_all();
        merges += trial.merges;
    }
    assert!(merges >= 20, "only {merges} merges were tried");
}
