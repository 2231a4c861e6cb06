//! Results of stages, kept for a next scene.

use std::any::Any;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Deref;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Stage;

/// Keeps what each stage of [`generate`](crate::generate()) made, so that a next call runs only the
/// stages whose inputs have changed. A new colour then needs no new anatomy, atlas or tetrahedra. The
/// scene is the same, byte for byte, as without it.
///
/// It holds the stages of the last scene that was finished, and of the last attempt since. Clones
/// share them.
#[derive(Clone, Default)]
pub struct Cache {
    entries: Arc<Mutex<BTreeMap<Key, Entry>>>,
    /// Whether it keeps only what every seed has in common.
    is_for_batch: bool,
}

/// A stage, and all its inputs as `Debug` prints them, which for a number is every bit.
pub(super) type Key = (Stage, String);

struct Entry {
    result: Kept<dyn Any + Send + Sync>,
    warnings: Vec<String>,
    is_of_this_attempt: bool,
    is_of_last_scene: bool,
}

/// The result of a stage. As the input of a later one it is known by its number, not its contents.
pub(crate) struct Kept<T: ?Sized> {
    number: u64,
    value: Arc<T>,
}

impl Cache {
    /// A cache for the scenes of a batch, which differ in their seeds.
    pub(crate) fn for_batch() -> Self {
        Self { is_for_batch: true, ..Self::default() }
    }

    pub(super) fn keeps(&self, stage: Stage) -> bool {
        !self.is_for_batch || stage.is_seedless()
    }

    pub(super) fn get<T: Any + Send + Sync>(&self, key: &Key) -> Option<(Kept<T>, Vec<String>)> {
        let mut entries = self.entries();
        let entry = entries.get_mut(key)?;
        entry.is_of_this_attempt = true;
        let value = entry.result.value.clone().downcast().ok()?;
        Some((Kept { number: entry.result.number, value }, entry.warnings.clone()))
    }

    /// Keeps `result`, and returns it, or the equal one that another organ has put there first.
    pub(super) fn insert<T: Any + Send + Sync>(
        &self,
        key: Key,
        result: Kept<T>,
        warnings: &[String],
    ) -> Kept<T> {
        let mut entries = self.entries();
        let entry = entries.entry(key).or_insert_with(|| Entry {
            result: Kept { number: result.number, value: result.value.clone() },
            warnings: warnings.to_vec(),
            is_of_this_attempt: true,
            is_of_last_scene: false,
        });
        Kept { number: entry.result.number, ..result }
    }

    /// Forgets what neither this attempt nor the last finished scene has used.
    pub(super) fn end_attempt(&self, has_succeeded: bool) {
        self.entries().retain(|_, entry| {
            let is_used = std::mem::take(&mut entry.is_of_this_attempt);
            if has_succeeded {
                entry.is_of_last_scene = is_used;
            }
            is_used || entry.is_of_last_scene
        });
    }

    fn entries(&self) -> MutexGuard<'_, BTreeMap<Key, Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A cache that starts with the results of all these `caches`, and then goes its own way, so that an
/// attempt can begin while a cancelled one is still ending. Of two results for one stage, the later counts.
pub fn fork_cache(caches: &[&Cache]) -> Cache {
    let fork = Cache::default();
    let copy = |(key, entry): (&Key, &Entry)| {
        let (result, warnings) = (entry.result.clone(), entry.warnings.clone());
        (key.clone(), Entry { result, warnings, is_of_this_attempt: false, ..*entry })
    };
    caches.iter().for_each(|cache| fork.entries().extend(cache.entries().iter().map(copy)));
    fork
}

impl fmt::Debug for Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cache").field("results", &self.entries().len()).finish_non_exhaustive()
    }
}

impl<T> Kept<T> {
    pub(crate) fn new(value: T) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self { number: NEXT.fetch_add(1, Ordering::Relaxed), value: Arc::new(value) }
    }

    /// Its number, which no other result has, and its value.
    pub(crate) fn numbered(&self) -> (u64, Arc<T>) {
        (self.number, self.value.clone())
    }

    /// The value, which is copied only if it is also held elsewhere.
    pub(crate) fn into_owned(self) -> T
    where
        T: Clone,
    {
        Arc::unwrap_or_clone(self.value)
    }
}

impl<T: ?Sized> Clone for Kept<T> {
    fn clone(&self) -> Self {
        Self { number: self.number, value: self.value.clone() }
    }
}

impl<T> Deref for Kept<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> fmt::Debug for Kept<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.number)
    }
}
