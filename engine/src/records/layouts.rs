//! Layouts, stored once under a hash of their bytes and shared in memory.

use super::archive::{LayoutV1, open, seal, unreadable};
use super::codec::packed;
use super::keys;
use super::model::{Field, Layout};
use super::packing::Unpacker;
use rustc_hash::FxHashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use uypo_store::{StoreError, View};
use xxhash_rust::xxh3::xxh3_64;

/// A hash names the same layout in every branch and file, so one cache serves them all.
static CACHE: LazyLock<Mutex<FxHashMap<u64, Arc<Layout>>>> = LazyLock::new(Mutex::default);
const CACHE_LIMIT: usize = 1 << 14;

pub(super) fn encode(layout: &Layout) -> Result<(u64, Vec<u8>), StoreError> {
    let packed = packed(|out| {
        let out = out.write(&layout.prototype);
        layout.fields.iter().fold(out, |out, field| out.write(&field.name).write(&field.child))
    })?;
    Ok((xxh3_64(&packed), seal(&LayoutV1 { packed })?))
}

pub(super) fn decode(payload: &[u8]) -> Option<(u64, Layout)> {
    let packed = &open::<LayoutV1>(payload)?.packed;
    let mut input = Unpacker::new(packed);
    let mut layout = Layout { prototype: input.read()?, fields: Vec::new() };
    while !input.bytes.is_empty() {
        layout.fields.push(Field { name: input.read()?, child: input.read()? });
    }
    Some((xxh3_64(packed), layout))
}

pub(super) fn load(view: &View, hash: u64) -> Result<Arc<Layout>, StoreError> {
    let cache = || CACHE.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(layout) = cache().get(&hash) {
        return Ok(layout.clone());
    }
    let key = keys::layout(hash);
    let stored = view.get(&key)?.and_then(|payload| decode(&payload)).filter(|(found, _)| *found == hash);
    let (_, layout) = stored.ok_or_else(|| unreadable(&key))?;
    let mut cache = cache();
    if cache.len() >= CACHE_LIMIT {
        cache.clear();
    }
    Ok(cache.entry(hash).or_insert_with(|| Arc::new(layout)).clone())
}

/// Stores the layouts of one batch, hashing each distinct one once.
#[derive(Default)]
pub(super) struct LayoutWriter {
    last: Option<(Arc<Layout>, u64)>,
    written: FxHashMap<Arc<Layout>, u64>,
}

impl LayoutWriter {
    pub fn store(&mut self, view: &mut View, layout: &Arc<Layout>) -> Result<u64, StoreError> {
        if let Some((last, hash)) = &self.last
            && Arc::ptr_eq(last, layout)
        {
            return Ok(*hash);
        }
        let hash = match self.written.get(layout) {
            Some(hash) => *hash,
            None => {
                let (hash, payload) = encode(layout)?;
                if view.get(&keys::layout(hash))?.is_none() {
                    view.put(&keys::layout(hash), &payload);
                }
                if load(view, hash)? != *layout {
                    return Err(super::refused("two sets of property names share a hash; rename a property"));
                }
                self.written.insert(layout.clone(), hash);
                hash
            }
        };
        self.last = Some((layout.clone(), hash));
        Ok(hash)
    }
}
