//! Uses uypo as a library: `cargo run --example embedding`.

use std::error::Error;
use std::io::Write;
use uypo_engine::{Interpreter, Value};

fn main() -> Result<(), Box<dyn Error>> {
    tour(&mut std::io::stdout())
}

pub fn tour(out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    // Each request is one transaction, durable when it returns.
    let folder = tempfile::tempdir()?;
    let mut shop = Interpreter::open(folder.path().join("shop.db"))?;
    shop.run("setup", "Structure Tea @ 1.1 { Tea : Stock = 0 }")?;

    // Values go in as parameters, so no text can be mistaken for code, and come out typed.
    let assam = shop.create_instance("Tea", &[("Name", "Assam".into()), ("Price", 4.into())])?;
    shop.eval_with("Assam := Given", &[("Given", assam.into())])?;
    let cost = shop.eval_with("Assam.Price.Mul.Cups", &[("Cups", 3.into())])?;
    writeln!(out, "Three cups cost {}", cost.as_whole().ok_or("the cost is not whole")?)?;

    // A function of this program becomes a verb. Its error would be a stall.
    shop.register_function("Initial", 1, |values| {
        let initial = values.first().and_then(Value::as_text).and_then(|text| text.chars().next());
        Ok(initial.ok_or("it needs some Text")?.to_string().into())
    })?;
    writeln!(out, "Shelved under {:?}", shop.eval("Assam.Name.Initial")?.as_text().unwrap_or_default())?;

    // Asked for a value, a stall is an error. In a program, it parks and later wakes.
    if let Err(uypo_engine::Error::Stalled(stall)) = shop.eval("Assam.Harvest") {
        writeln!(out, "Stalled: {}", stall.reason)?;
    }
    shop.run("order", "Assam.Stock = Delivery")?;
    for stall in shop.pending_stalls()? {
        writeln!(out, "Parked: {}, until there is {}", stall.statement, stall.waits_for.join(", "))?;
    }
    for event in shop.run("van", "Delivery := 12")?.events {
        writeln!(out, "{event}")?;
    }

    // A branch copies nothing, and lasts until it is discarded.
    shop.create_branch("sale", None)?;
    shop.switch_branch("sale")?;
    shop.eval("Assam.Price = 3")?;
    shop.switch_branch("main")?;
    writeln!(out, "The sale differs in {} value", shop.diff("main", "sale")?.len())?;
    let conflicts = shop.merge("sale", None)?.conflicts;
    let price = shop.eval("Assam")?.get("Price").and_then(Value::as_whole).ok_or("it has no Price")?;
    writeln!(out, "Merged with {} conflicts; the price is {price}", conflicts.len())?;
    Ok(())
}
