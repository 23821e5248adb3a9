use super::*;
use crate::{Interpreter, SystemHost};

#[test]
fn every_example_gives_what_the_table_says() {
    let folder = tempfile::tempdir().unwrap();
    let mut faults = Vec::new();
    for (number, row) in all().enumerate() {
        let mut interpreter = Interpreter::in_memory().unwrap();
        if row.example.contains(".File") {
            interpreter.set_host(SystemHost::new());
        } else {
            let host = crate::MemoryHost::new();
            host.add_input("42");
            interpreter.set_host(host);
        }
        let scratch = folder.path().join(number.to_string());
        std::fs::create_dir(&scratch).unwrap();
        let example = row.example.replace("\"scratch", &format!("\"{}", scratch.display()));
        let shown = interpreter.run("example", &example).and_then(|report| match report.answer {
            Some(answer) => interpreter.text(&answer),
            None => Ok(format!("{:?}", report.events)),
        });
        if shown.as_ref().ok().map(String::as_str) != Some(row.gives) {
            faults.push(format!("{}: {shown:?}, not {:?}", row.example, row.gives));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn each_address_has_one_label() {
    let records = crate::catalog::built_in_records();
    for row in all().filter(|row| !row.address.is_empty()) {
        let address = row.address.parse().unwrap();
        let record = records.iter().find(|record| record.id.address == address).unwrap();
        assert_eq!(record.label, row.label, "at {address}");
    }
}
