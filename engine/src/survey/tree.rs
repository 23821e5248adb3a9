//! The dictionary as a tree by Address, cut down to what can be read.

use super::named;
use crate::catalog;
use crate::error::Error;
use crate::heap::{Heap, Rare};
use crate::records::{Occupant, StructureRecord};
use crate::report::one_line;
use crate::symbol::{Name, Symbol};
use crate::values;
use crate::vm::{Machine, Outcome};
use uypo_store::Address;

/// A tree of up to this many Objects is drawn whole.
const ROOM: usize = 200;
/// How many children of one Object a larger tree shows. Its top level may fill the room.
const SIBLINGS: usize = 20;

/// One line of a tree, which lists each Object before its children.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TreeLine {
    /// 0 at the top.
    pub depth: usize,
    /// Absent on a line that stands for what was left out.
    pub address: Option<Address>,
    /// Safe for a terminal.
    pub text: String,
}

struct Node {
    address: Address,
    text: String,
    children: Vec<usize>,
    descendants: usize,
}

pub fn tree(machine: &mut Machine, root: &str) -> Outcome<Vec<TreeLine>> {
    let (dictionary, root) = root_of(machine, root)?;
    let is_inside =
        |address: &Address| root.as_ref().is_none_or(|root| address == root || address.is_under(root));
    let heap = &mut machine.heap;
    let records = heap.fold()?.clone();
    let structures = if dictionary == Symbol::BUILT_IN {
        catalog::built_in_records()
    } else {
        records.structures(dictionary)?
    };
    let structures = structures.iter().filter(|record| is_inside(&record.id.address));
    let mut entries: Vec<_> = structures.map(|it| (it.id.address.clone(), structure_text(it))).collect();

    // The Workspace may hold millions, so only its start is read.
    let top = root.clone().map(|root| Ok(records.occupant(dictionary, &root)?.map(|found| (root, found))));
    let workspace =
        top.and_then(Result::transpose).into_iter().chain(records.under(dictionary, root.as_ref()));
    let workspace = workspace.filter(|entry| !matches!(entry, Ok((_, Occupant::Structure(_)))));
    let mut workspace = workspace.take(ROOM + 1).collect::<Result<Vec<_>, _>>()?;
    let is_cut = workspace.len() > ROOM;
    workspace.truncate(if is_cut { SIBLINGS } else { ROOM });
    for (address, occupant) in workspace {
        entries.push((address, occupant_text(heap, dictionary, occupant)?));
    }
    let area = catalog::global_area();
    let is_area_bare = entries.iter().all(|(address, _)| address != area);
    if is_area_bare && is_inside(area) && entries.iter().any(|(address, _)| address.is_under(area)) {
        entries.push((area.clone(), "Global".to_owned()));
    }
    if let Some(root) = root.filter(|root| entries.is_empty() && root != area) {
        return Err(
            Error::request(format!("nothing is at or under {root}"), "draw everything with :tree").into()
        );
    }
    let mut lines = fitted(entries);
    if is_cut {
        let text = format!("… more in the Workspace, which has {} Instances", heap.population()?);
        lines.push(TreeLine { depth: 0, address: None, text });
    }
    Ok(lines)
}

fn root_of(machine: &mut Machine, root: &str) -> Outcome<(Symbol, Option<Address>)> {
    if root.is_empty() || named::address_in(root).is_some() {
        return Ok((Symbol::MAIN, named::address_in(root)));
    }
    let found = named::find(machine, root)?;
    if let Some(Rare::Dictionary(dictionary)) = found.value.as_rare() {
        return Ok((*dictionary, None));
    }
    match named::place(&mut machine.heap, &found)? {
        Some((dictionary, _)) if dictionary == Symbol::BUILT_IN && matches!(root, "Workspace" | "Global") => {
            Ok((Symbol::MAIN, Some(catalog::global_area().clone())))
        }
        Some((dictionary, address)) => Ok((dictionary, Some(address))),
        None => Err(Error::request(format!("{root} has no Address"), "look at it with :describe").into()),
    }
}

fn structure_text(record: &StructureRecord) -> String {
    match record.contents.as_deref() {
        Some(contents) if contents.starts_with('{') => format!("{} : Logic", record.label),
        Some(contents) => format!("{} : {}", record.label, one_line(contents)),
        None => record.label.to_string(),
    }
}

fn occupant_text(heap: &mut Heap, dictionary: Symbol, occupant: Occupant) -> Outcome<String> {
    Ok(match occupant {
        Occupant::Structure(record) => structure_text(&record),
        Occupant::Instance(record) => {
            let label = record.row.as_ref().and_then(|row| row.label);
            let instance = crate::heap::Value::Object(heap.adopt(record));
            let kind = catalog::kind_of_value(heap, &instance)?;
            let label = label.map(|label| format!("{label} : ")).unwrap_or_default();
            format!("{label}{}.New", catalog::definition(heap, &kind)?.label())
        }
        Occupant::Global(label) => {
            let stored = heap.schema().global(Name { dictionary, label })?;
            let value = stored.map(|record| heap.value(record.value)).unwrap_or_default();
            format!("{label} = {}", one_line(&values::brief(heap, &value)?))
        }
    })
}

/// Shows as many levels as there is room for.
fn fitted(mut entries: Vec<(Address, String)>) -> Vec<TreeLine> {
    entries.sort();
    let (mut nodes, mut top, mut above) = (Vec::<Node>::new(), Vec::new(), Vec::<usize>::new());
    for (position, (address, text)) in entries.into_iter().enumerate() {
        above.retain(|ancestor| address.is_under(&nodes[*ancestor].address));
        above.iter().for_each(|ancestor| nodes[*ancestor].descendants += 1);
        above.last().map_or(&mut top, |parent| &mut nodes[*parent].children).push(position);
        above.push(position);
        nodes.push(Node { address, text, children: Vec::new(), descendants: 0 });
    }
    let draw = |levels| {
        let mut drawing =
            Drawing { nodes: &nodes, levels, first_fork: usize::from(top.len() == 1), lines: Vec::new() };
        drawing.add(&top, 0);
        drawing.lines
    };
    let least = 1 + usize::from(top.len() == 1);
    let deeper = (least + 1..=Address::MAX_DEPTH).map(draw).take_while(|lines| lines.len() <= ROOM + 1);
    deeper.last().unwrap_or_else(|| draw(least))
}

struct Drawing<'d> {
    nodes: &'d [Node],
    levels: usize,
    /// The depth of the first level that has several Objects.
    first_fork: usize,
    lines: Vec<TreeLine>,
}

impl Drawing<'_> {
    fn add(&mut self, siblings: &[usize], depth: usize) {
        let room = if self.nodes.len() <= ROOM + 1 || depth <= self.first_fork { ROOM } else { SIBLINGS };
        for node in siblings.iter().take(room).map(|position| &self.nodes[*position]) {
            let opens = depth + 1 < self.levels;
            let text = match node.descendants {
                hidden if hidden > 0 && !opens => format!("{} (+{hidden})", node.text),
                _ => node.text.clone(),
            };
            self.lines.push(TreeLine { depth, address: Some(node.address.clone()), text });
            if opens {
                self.add(&node.children, depth + 1);
            }
        }
        if siblings.len() > room {
            let text = format!("… {} more", siblings.len() - room);
            self.lines.push(TreeLine { depth, address: None, text });
        }
    }
}
