//! How work and space grow, counted in table operations and bytes.

use super::{fill, head, head_view, rounds, row_key};
use crate::faults::{FaultyDisk, table_operations};
use crate::{CommitId, CommitNote, MAIN, Store};

fn cost<T>(work: impl FnOnce() -> T) -> u64 {
    let before = table_operations();
    work();
    table_operations() - before
}

fn three_rows() -> Store {
    let mut store = Store::in_memory().unwrap();
    fill(&mut store, MAIN, 0..3, "first").unwrap();
    store
}

/// The costs of reading the middle row, and of scanning all three in each direction.
fn read_costs(store: &mut Store, branch: &str) -> [u64; 3] {
    store.flush().unwrap();
    let view = head_view(store, branch);
    [
        cost(|| assert!(view.get(&row_key(1)).unwrap().is_some())),
        cost(|| assert_eq!(view.prefix(b"row").count(), 3)),
        cost(|| assert_eq!(view.prefix_reversed(b"row").count(), 3)),
    ]
}

#[test]
fn reads_and_merge_bases_cost_the_same_after_many_commits() {
    let costs = [20, rounds(1000, 100_000)].map(|commits| {
        let mut store = three_rows();
        let base = head(&store, MAIN);
        store.create_branch("side", MAIN, base, 0).unwrap();
        for round in 0..commits {
            fill(&mut store, [MAIN, "side"][round as usize % 2], 1..2, &round.to_string()).unwrap();
        }
        let reads = read_costs(&mut store, MAIN);
        let (ours, theirs) = (head(&store, MAIN), head(&store, "side"));
        let previous = store.commit_info(ours).unwrap().parent.unwrap();
        let graph = [
            cost(|| assert_eq!(store.merge_bases(ours, theirs).unwrap(), [base])),
            cost(|| assert_eq!(store.ahead_behind(ours, theirs).unwrap(), (commits / 2, commits / 2))),
            cost(|| assert_eq!(store.key_history(ours, &row_key(0)).unwrap().len(), 1)),
            cost(|| assert_eq!(store.changed_keys(previous, ours).unwrap().len(), 1)),
        ];
        (reads, graph)
    });
    assert_eq!(costs[0], costs[1]);
    assert_eq!(costs[1].0[0], read_costs(&mut three_rows(), MAIN)[0]);
}

#[test]
fn reads_cost_the_same_beside_many_branches_that_changed_the_key() {
    let costs = [30, rounds(500, 10_000)].map(|branches| {
        let mut store = three_rows();
        let base = head(&store, MAIN);
        for name in (0..branches).map(|branch| branch.to_string()) {
            store.create_branch(&name, MAIN, base, 0).unwrap();
            fill(&mut store, &name, 1..2, &name).unwrap();
        }
        [read_costs(&mut store, MAIN), read_costs(&mut store, "15")]
    });
    assert_eq!(costs[0], costs[1]);
    assert_eq!(costs[1].map(|costs| costs[0]), [read_costs(&mut three_rows(), MAIN)[0]; 2]);
}

#[test]
fn a_read_a_hundred_branches_deep_is_one_seek() {
    let (mut store, mut parent) = (three_rows(), MAIN.to_owned());
    for name in (0..100).map(|depth| depth.to_string()) {
        store.create_branch(&name, &parent, head(&store, &parent), 0).unwrap();
        fill(&mut store, &name, 2..3, &name).unwrap();
        parent = name;
    }
    assert_eq!(read_costs(&mut store, &parent)[0], read_costs(&mut three_rows(), MAIN)[0]);
}

/// Merges where the sides changed different keys, and says how many keys it had to look at.
fn merge(store: &mut Store, from: &str, into: &str) -> usize {
    let theirs = head(store, from);
    let base = store.merge_bases(head(store, into), theirs).unwrap()[0];
    let (keys, mut view) = (store.changed_keys(base, theirs).unwrap(), head_view(store, into));
    let [before, after] = [base, theirs].map(|commit| store.view(commit).unwrap());
    for key in keys.iter().filter(|key| before.get(key) != after.get(key)) {
        view.put(key, &after.get(key).unwrap().unwrap());
    }
    store.commit(into, &view, CommitNote::new("Merge", 1).merging(theirs)).unwrap();
    keys.len()
}

#[test]
fn branches_that_merge_back_and_forth_look_only_at_recent_changes() {
    let mut store = three_rows();
    store.create_branch("side", MAIN, head(&store, MAIN), 0).unwrap();
    for round in 0..40 {
        fill(&mut store, MAIN, 100 + round..101 + round, "main").unwrap();
        fill(&mut store, "side", 200 + round..201 + round, "side").unwrap();
        let looked_at = [merge(&mut store, MAIN, "side"), merge(&mut store, "side", MAIN)];
        assert!(looked_at.iter().all(|keys| *keys <= 4), "{round} {looked_at:?}");
        store.flush().unwrap();
    }
    for branch in [MAIN, "side"] {
        assert_eq!(head_view(&store, branch).prefix(b"row").count(), 83);
    }
}

#[test]
fn opening_branching_and_committing_cost_the_same_in_a_larger_file() {
    let costs = [100, 5000].map(|rows| {
        let disk = FaultyDisk::new();
        let mut store = Store::open_on(disk.clone()).unwrap();
        let load = cost(|| fill(&mut store, MAIN, 0..rows, "bulk").and_then(|_| store.flush()).unwrap());
        assert!(load < 40, "{load}");
        let mut reader = head_view(&store, MAIN).reader();
        let pass = cost(|| (0..rows).for_each(|row| assert!(reader.get(&row_key(row)).unwrap().is_some())));
        assert!(pass < u64::from(rows + rows / 50 + 10), "{pass}");
        let operations = disk.operations();
        fill(&mut store, MAIN, 0..rows, "bulk").and_then(|_| store.flush()).unwrap();
        assert_eq!(disk.operations(), operations);
        [
            cost(|| store.create_branch("side", MAIN, CommitId(1), 0).and_then(|()| store.flush()).unwrap()),
            cost(|| fill(&mut store, "side", 50..51, "one").and_then(|_| store.flush()).unwrap()),
            cost(|| Store::open_on(FaultyDisk::holding(disk.bytes())).unwrap()),
        ]
    });
    assert_eq!(costs[0], costs[1]);
}

#[test]
fn small_commits_grow_the_file_slowly_even_while_old_views_live() {
    const ROWS: u32 = 20_000;
    let disk = FaultyDisk::new();
    let mut store = Store::open_on(disk.clone()).unwrap();
    fill(&mut store, MAIN, 0..ROWS, &"v".repeat(70)).and_then(|_| store.flush()).unwrap();
    let early = head_view(&store, MAIN);
    let mut size_after = |rounds: std::ops::Range<u32>| {
        for round in rounds {
            let row = round * 7919 % ROWS;
            fill(&mut store, MAIN, row..row + 1, &format!("{round:70}")).and_then(|_| store.flush()).unwrap();
            assert_eq!(early.get(&row_key(row)).unwrap().unwrap()[0], b'v');
        }
        disk.bytes().len()
    };
    // The first few times that the journal empties make the spare pages that all later ones reuse.
    let before = size_after(0..450);
    let growth = (size_after(450..1050) - before) / 600;
    assert!(growth < 1000, "{growth} bytes a commit");
}
