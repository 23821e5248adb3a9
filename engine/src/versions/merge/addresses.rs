//! Giving everything in a draft an Address of its own. Addresses never conflict: what comes in makes way,
//! and children follow their owner.

use super::Sides;
use super::draft::Draft;
use super::objects::children;
use crate::records::*;
use crate::symbol::{Name, Symbol};
use crate::versions::Result;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;
use uypo_store::{Address, ObjectId, StoreError};

/// A dictionary, and an Address in it.
type Spot = (Symbol, Address);

fn spot_of(object: &ObjectRecord) -> Option<Spot> {
    object.row.as_ref().map(|row| (row.dictionary, row.address.clone()))
}

/// The Instance directly above this one.
pub(super) fn owner(records: &Records, object: &ObjectRecord) -> Result<Option<ObjectRecord>> {
    let row = object.row.as_ref().filter(|row| workspace_count(&row.address).is_none());
    let Some((row, parent)) = row.and_then(|row| Some((row, row.address.parent()?))) else { return Ok(None) };
    Ok(match records.occupant(row.dictionary, &parent)? {
        Some(Occupant::Instance(owner)) => Some(owner),
        _ => None,
    })
}

#[derive(Clone)]
struct Place {
    spot: Spot,
    owner: Option<ObjectId>,
    /// Whether a property of the owner names it, as opposed to its only standing there.
    is_named: bool,
}

/// A child that follows its owner has not moved.
impl PartialEq for Place {
    fn eq(&self, other: &Place) -> bool {
        self.owner == other.owner && (self.owner.is_some() || self.spot == other.spot)
    }
}

fn place_in(records: &Records, id: ObjectId) -> Result<Option<Place>> {
    let Some(object) = records.object(id)? else { return Ok(None) };
    let owner = owner(records, &object)?;
    let is_named = owner.iter().flat_map(children).any(|(_, child)| child == Some(id));
    Ok(spot_of(&object).map(|spot| Place { spot, owner: owner.map(|owner| owner.id), is_named }))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Tenant {
    Instance(ObjectId),
    Global(Name),
}

struct Wish {
    dictionary: Symbol,
    place: Option<Place>,
    /// Where it stands in ours.
    home: Option<Spot>,
    /// Its owners in any of the three versions.
    owners: Vec<ObjectId>,
}

struct Planner<'a, 'b> {
    sides: Sides<'a>,
    draft: &'b mut Draft<'a>,
    wishes: BTreeMap<Tenant, Wish>,
    vacated: FxHashSet<Spot>,
    claimed: FxHashSet<Spot>,
    granted: FxHashMap<Tenant, Spot>,
    free: FxHashMap<Symbol, Range<u64>>,
    /// For each owner met: the counts of its children, and which of them each Instance has.
    families: FxHashMap<ObjectId, (FxHashSet<u64>, FxHashMap<ObjectId, u64>)>,
}

pub(super) fn assign<'a>(sides: Sides<'a>, draft: &mut Draft<'a>) -> Result<()> {
    let (wishes, vacated, claimed, granted, free, families) = Default::default();
    let mut planner = Planner { sides, draft, wishes, vacated, claimed, granted, free, families };
    planner.gather_instances()?;
    planner.gather_globals()?;
    planner.grant_top_level()?;
    let mut nested: Vec<_> =
        planner.wishes.iter().map(|(tenant, wish)| (wish.home.is_none(), *tenant)).collect();
    nested.sort_unstable();
    for (_, tenant) in nested {
        planner.grant_with_owners(tenant)?;
    }
    planner.write()
}

impl Planner<'_, '_> {
    fn gather_instances(&mut self) -> Result<()> {
        let mut pending: Vec<_> = self.draft.unplaced.iter().map(|id| (*id, true)).collect();
        let mut met: FxHashSet<_> = self.draft.unplaced.iter().copied().collect();
        while let Some((id, with_subtree)) = pending.pop() {
            let [base, ours, theirs] = self.sides.each(|side| place_in(side, id))?;
            let home = ours.as_ref().map(|place| place.spot.clone());
            if let Some((dictionary, address)) = home.as_ref().filter(|_| with_subtree) {
                for entry in self.sides.ours.under(*dictionary, Some(address)) {
                    if let (_, Occupant::Instance(below)) = entry? {
                        pending.extend(met.insert(below.id).then_some((below.id, false)));
                    }
                }
            }
            for (_, child) in self.draft.objects.get(&id).into_iter().flatten().flat_map(children) {
                pending.extend(child.filter(|child| met.insert(*child)).map(|child| (child, true)));
            }
            self.vacated.extend(home.clone());
            let owners =
                [&base, &ours, &theirs].into_iter().flatten().filter_map(|place| place.owner).collect();
            let has_owner = |place: &Option<Place>| place.as_ref().is_some_and(|place| place.owner.is_some());
            let they_moved = base.is_some() && theirs != base;
            let follows_them = they_moved && (ours == base || has_owner(&theirs) && !has_owner(&ours));
            let place = if follows_them { theirs.or(ours) } else { ours.or(theirs) }.or(base);
            if let Some(place) = place
                && self.draft.has_instance(id)?
            {
                let wish = Wish { dictionary: place.spot.0, place: Some(place), home, owners };
                self.wishes.insert(Tenant::Instance(id), wish);
            }
        }
        Ok(())
    }

    fn gather_globals(&mut self) -> Result<()> {
        for (name, global) in &self.draft.globals {
            let spot =
                |side: &Records| Ok(side.global(*name)?.and_then(|it| Some((name.dictionary, it.address?))));
            let [base, home, theirs] = self.sides.each(spot)?;
            self.vacated.extend(home.clone());
            if global.as_ref().is_some_and(|global| !matches!(global.value, Datum::Instance(_))) {
                let spot = if home == base { theirs.or(home.clone()) } else { home.clone().or(theirs) };
                let place = spot.map(|spot| Place { spot, owner: None, is_named: false });
                let wish = Wish { dictionary: name.dictionary, place, home, owners: Vec::new() };
                self.wishes.insert(Tenant::Global(*name), wish);
            }
        }
        Ok(())
    }

    fn try_grant(&mut self, tenant: Tenant, spot: Spot) -> Result<bool> {
        let is_free = !self.claimed.contains(&spot)
            && (self.vacated.contains(&spot) || self.sides.ours.occupant(spot.0, &spot.1)?.is_none());
        if is_free {
            self.claimed.insert(spot.clone());
            self.granted.insert(tenant, spot);
        }
        Ok(is_free)
    }

    /// First to those that stay, then to those that come or move, and last back home to those left out.
    fn grant_top_level(&mut self) -> Result<()> {
        let mut requests = Vec::new();
        for (tenant, Wish { place, home, .. }) in &self.wishes {
            if let Some(Place { spot, owner: None, .. }) = place {
                requests.push((u8::from(home.as_ref() != Some(spot)), *tenant, spot.clone()));
                let home = home.clone().filter(|(_, address)| workspace_count(address).is_some());
                requests.extend(home.map(|home| (2, *tenant, home)));
            }
        }
        requests.sort_unstable();
        for (_, tenant, spot) in requests {
            if !self.granted.contains_key(&tenant) {
                self.try_grant(tenant, spot)?;
            }
        }
        Ok(())
    }

    /// Places the tenant's owners, outermost first, and then the tenant. A cycle of owners is cut at the top.
    fn grant_with_owners(&mut self, tenant: Tenant) -> Result<()> {
        let (mut chain, mut next) = (Vec::new(), Some(tenant));
        while let Some(tenant) = next.filter(|it| !self.granted.contains_key(it) && !chain.contains(it)) {
            let Some(wish) = self.wishes.get(&tenant) else { break };
            chain.push(tenant);
            next = wish.place.as_ref().and_then(|place| place.owner).map(Tenant::Instance);
        }
        for tenant in chain.into_iter().rev() {
            let Some(wish) = self.wishes.get(&tenant) else { continue };
            let (dictionary, place) = (wish.dictionary, wish.place.clone());
            let mut spot = match (tenant, place) {
                (Tenant::Instance(id), Some(Place { spot, owner: Some(owner), is_named })) => {
                    self.under(owner, id, &spot.1, is_named)?
                }
                _ => None,
            };
            while !spot.map_or(Ok(false), |spot| self.try_grant(tenant, spot))? {
                spot = Some(self.next_free(dictionary)?);
            }
        }
        Ok(())
    }

    /// Absent if the owner is gone or is still waiting for a place.
    fn spot_of_owner(&self, owner: ObjectId) -> Result<Option<Spot>> {
        match self.wishes.contains_key(&Tenant::Instance(owner)) {
            true => Ok(self.granted.get(&Tenant::Instance(owner)).cloned()),
            false => Ok(self.draft.object(owner)?.as_ref().and_then(spot_of)),
        }
    }

    /// Where the child that stood at `old` belongs under its owner, if the owner still has a place for it.
    fn under(
        &mut self,
        owner: ObjectId,
        child: ObjectId,
        old: &Address,
        was_named: bool,
    ) -> Result<Option<Spot>> {
        let Some((dictionary, above)) = self.spot_of_owner(owner)? else { return Ok(None) };
        if !self.families.contains_key(&owner) {
            let object = self.draft.object(owner)?;
            let all = || object.iter().flat_map(children).map(|(count, id)| (u64::from(count), id));
            let instances = all().filter_map(|(count, id)| Some((id?, count))).collect();
            self.families.insert(owner, (all().map(|(count, _)| count).collect(), instances));
        }
        let address = self.families.get(&owner).and_then(|(counts, instances)| match instances.get(&child) {
            Some(count) => Some(above.child(*count)),
            None if was_named || old.count().is_some_and(|count| counts.contains(&count)) => None,
            None => Some(old.rebased(&old.parent()?, &above)),
        });
        Ok(address
            .filter(|address| address.depth() <= Address::MAX_DEPTH)
            .map(|address| (dictionary, address)))
    }

    fn next_free(&mut self, dictionary: Symbol) -> Result<Spot> {
        let run = self.free.entry(dictionary).or_insert(1..1);
        if run.is_empty() {
            *run = self.sides.ours.free_range(dictionary, run.end)?;
        }
        let address = run.next().and_then(workspace_address);
        Ok((dictionary, address.ok_or_else(|| StoreError::damaged("no Address under 4.1 is free"))?))
    }

    fn write(mut self) -> Result<()> {
        for (tenant, (dictionary, address)) in &self.granted {
            match *tenant {
                Tenant::Global(name) => {
                    if let Some(Some(global)) = self.draft.globals.get_mut(&name) {
                        global.address = Some(address.clone());
                    }
                }
                Tenant::Instance(id) => {
                    let mut object = self.draft.object(id)?;
                    if let Some(row) = object.as_mut().and_then(|object| object.row.as_mut()) {
                        (row.dictionary, row.address) = (*dictionary, address.clone());
                    }
                    self.draft.objects.insert(id, object);
                }
            }
        }
        let owners: BTreeSet<_> = self.wishes.values().flat_map(|wish| &wish.owners).copied().collect();
        owners.into_iter().try_for_each(|owner| self.disown(owner))
    }

    /// A child that stands elsewhere now stays with its former owner as Metadata.
    fn disown(&mut self, owner: ObjectId) -> Result<()> {
        let Some(mut object) = self.draft.object(owner)? else { return Ok(()) };
        let Some((_, above)) = spot_of(&object) else { return Ok(()) };
        for (field, value) in Arc::make_mut(&mut object.layout).fields.iter_mut().zip(&object.values) {
            if let (Some(count), Datum::Instance(id)) = (field.child, value)
                && self.wishes.get(&Tenant::Instance(*id)).is_some_and(|wish| wish.owners.contains(&owner))
                && self
                    .granted
                    .get(&Tenant::Instance(*id))
                    .is_some_and(|spot| spot.1 != above.child(count.into()))
            {
                field.child = None;
            }
        }
        self.draft.objects.insert(owner, Some(object));
        Ok(())
    }
}
