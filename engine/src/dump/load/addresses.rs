//! Where each Instance and Global goes. What is stored never moves; what comes in moves if it must.

use super::fields::mistake;
use super::outline::Outline;
use super::{Mistakes, Statement};
use crate::catalog::global_area;
use crate::records::{Occupant, Records};
use crate::symbol::{Name, Symbol};
use crate::syntax::Source;
use crate::vm::{Clock, Outcome};
use rustc_hash::{FxHashMap, FxHashSet};
use uypo_store::{Address, StoreError};

type Place<'p> = (Symbol, &'p Address);

pub struct Addresses<'a> {
    records: Records,
    written: FxHashSet<Place<'a>>,
    /// Where those go that do not go where they are written.
    elsewhere: FxHashMap<Place<'a>, Address>,
    /// For each dictionary, the count under 4.1 from which to look for a free one.
    next_counts: FxHashMap<Symbol, u64>,
    /// How many newcomers found their Address taken.
    pub moved: u64,
}

impl<'a> Addresses<'a> {
    pub fn plan(
        records: &Records,
        source: &Source,
        outline: &Outline,
        statements: &[Statement<'a>],
        clock: &mut Clock,
    ) -> Outcome<Addresses<'a>> {
        let (written, elsewhere, next_counts) = Default::default();
        let mut plan = Addresses { records: records.clone(), written, elsewhere, next_counts, moved: 0 };
        let (mut mistakes, mut claims) = (Mistakes::default(), Vec::new());
        for statement in statements.iter().filter(|statement| statement.saved.kind != "Structure") {
            let Some(address) = &statement.saved.address else { continue };
            let fault = if address.section() != 4 {
                format!("{address} is outside section 4, where Instances and Globals are")
            } else if !plan.written.insert((statement.dictionary, address)) {
                format!("{address} is given to something earlier in this file")
            } else {
                claims.push(((statement.dictionary, address), statement));
                continue;
            };
            mistakes.note(Err(mistake(
                source,
                statement.head(),
                fault,
                "give it a free Address under 4.1",
            )))?;
        }
        mistakes.finish()?;
        // Owners come before their children, which follow them.
        claims.sort_by_key(|(place, _)| *place);
        let mut settled_owners = FxHashSet::default();
        for (place @ (dictionary, address), statement) in claims {
            clock.tick()?;
            let stored = match (statement.saved.id, statement.saved.label) {
                (Some(id), _) => records.object(outline.id(id))?.and_then(|object| Some(object.row?.address)),
                (None, Some(label)) => {
                    records.global(Name { dictionary, label })?.and_then(|global| global.address)
                }
                (None, None) => None,
            };
            let parent = address.parent().filter(|parent| parent != global_area());
            let owner = parent.as_ref().map(|parent| (dictionary, parent));
            let chosen = match stored {
                Some(stored) => {
                    settled_owners.insert(place);
                    stored
                }
                // Loading never changes which children a stored Instance has.
                None if owner.is_some_and(|owner| settled_owners.contains(&owner)) => {
                    plan.free(dictionary)?
                }
                None => plan.for_newcomer(place, owner)?,
            };
            if chosen != *address {
                plan.elsewhere.insert(place, chosen);
            }
        }
        Ok(plan)
    }

    fn for_newcomer(
        &mut self,
        (dictionary, address): Place,
        owner: Option<Place>,
    ) -> Result<Address, StoreError> {
        let wanted = match owner {
            Some(owner) => address.rebased(owner.1, &self.of(owner)),
            None => address.clone(),
        };
        let is_taken = |address: &Address| {
            let occupant = self.records.occupant(dictionary, address)?;
            Ok::<_, StoreError>(matches!(occupant, Some(Occupant::Instance(_) | Occupant::Global(_))))
        };
        // With its owner's statement removed, a child must not come under a stranger.
        let lacks_owner = owner.filter(|owner| !self.written.contains(owner));
        if !is_taken(&wanted)? && !lacks_owner.map_or(Ok(false), |owner| is_taken(owner.1))? {
            return Ok(wanted);
        }
        self.moved += 1;
        self.free(dictionary)
    }

    /// The lowest Address under 4.1 that neither the database nor the file uses.
    pub fn free(&mut self, dictionary: Symbol) -> Result<Address, StoreError> {
        let count = self.next_counts.entry(dictionary).or_insert(1);
        loop {
            for candidate in self.records.free_range(dictionary, *count)? {
                *count = candidate + 1;
                let address = global_area().child(candidate);
                if !self.written.contains(&(dictionary, &address)) {
                    return Ok(address);
                }
            }
        }
    }

    /// The records that the file comes into.
    pub fn stored(&self) -> &Records {
        &self.records
    }

    pub fn of(&self, written: Place) -> Address {
        self.elsewhere.get(&written).unwrap_or(written.1).clone()
    }
}
