//! Runs that are kept from one study to the next.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use flowtwin_model::Model;
use indexmap::IndexMap;

use super::observation::Observation;
use super::plan::Pilot;
use super::{Method, Settings};

const MOST_KEPT: usize = 10_000;

/// Keeps the latest runs of comparisons, so that another comparison need not repeat them: one with more
/// replications, say, or with the same as-is model. It changes no result. Its clones are the same cache.
#[derive(Clone, Default)]
pub struct RunCache(Arc<Kept>);

#[derive(Default)]
struct Kept {
    /// By the fingerprint and the replication.
    observations: Recent<(u64, u64), Observation>,
    pilots: Recent<u64, Pilot>,
}

impl RunCache {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }
}

impl fmt::Debug for RunCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RunCache").finish_non_exhaustive()
    }
}

/// The runs of one model under one set of settings. Without a cache, each is made anew.
pub(super) struct CachedRuns<'a>(Option<(&'a Kept, u64)>);

impl<'a> CachedRuns<'a> {
    pub fn of(cache: Option<&'a RunCache>, model: &Model, settings: &Settings) -> Self {
        Self(cache.map(|cache| (&*cache.0, fingerprint(model, settings))))
    }

    pub fn observation<E>(
        &self,
        replication: u64,
        make: impl FnOnce() -> Result<Observation, E>,
    ) -> Result<Observation, E> {
        let Some((kept, fingerprint)) = self.0 else { return make() };
        kept.observations.get_or_make((fingerprint, replication), make)
    }

    /// The as-is model's pilot is judged by a rule of its own.
    pub fn pilot<E>(&self, is_as_is: bool, make: impl FnOnce() -> Result<Pilot, E>) -> Result<Pilot, E> {
        let Some((kept, fingerprint)) = self.0 else { return make() };
        kept.pilots.get_or_make(fingerprint ^ u64::from(is_as_is), make)
    }
}

/// Of all that a run depends on. The debug form has every digit, which a model file has not.
fn fingerprint(model: &Model, settings: &Settings) -> u64 {
    let mut settings = *settings;
    settings.warm_up_detected = false;
    if let Method::Replications(count) = &mut settings.method {
        *count = 0;
    }
    // A model's other plausible forms play no part in its own runs.
    let model = Model { alternatives: Vec::new(), ..model.clone() };
    let mut hasher = DefaultHasher::new();
    hasher.write(format!("{model:?}{settings:?}").as_bytes());
    hasher.finish()
}

/// When it is full, it forgets its older half.
struct Recent<K, V>(Mutex<IndexMap<K, V>>);

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Recent<K, V> {
    fn get_or_make<E>(&self, key: K, make: impl FnOnce() -> Result<V, E>) -> Result<V, E> {
        let locked = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = locked().get(&key) {
            return Ok(known.clone());
        }
        let made = make()?;
        let mut kept = locked();
        if kept.len() >= MOST_KEPT {
            kept.drain(..MOST_KEPT / 2);
        }
        kept.insert(key, made.clone());
        Ok(made)
    }
}
