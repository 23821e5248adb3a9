//! What a write costs beside parked statements that it does not concern.

use super::quiet;
use crate::Interpreter;
use uypo_store::Store;
use uypo_store::faults::{FaultyDisk, table_operations};

fn operations_of_a_write(parked: u64) -> u64 {
    let disk = FaultyDisk::new();
    let open = || quiet(Interpreter::on(Store::open_on(disk.clone()).unwrap()).unwrap());
    let waiting: String = (0..parked).map(|count| format!("Late_{count} := Missing_{count}\n")).collect();
    open().run("setup", "Structure Buoy @ 1.1 { }\nNorth := Buoy.New.(Depth = 1)").unwrap();
    open().run("park", &waiting).unwrap();
    let mut dictionary = open();
    assert_eq!(dictionary.pending_count().unwrap(), parked);
    let before = table_operations();
    dictionary.run("write", "North.Depth = 2").unwrap();
    table_operations() - before
}

#[test]
fn the_cost_of_a_write_does_not_depend_on_how_many_statements_are_parked() {
    let [none, some, many] = [0, 100, 1_000].map(operations_of_a_write);
    println!("{none} operations beside none, {some} beside 100, {many} beside 1,000");
    assert!(many <= some, "{many} against {some}");
    // With nothing parked, the few look-ups of who waits on this change are skipped.
    assert!(many <= none + 20, "{many} against {none}");
}
