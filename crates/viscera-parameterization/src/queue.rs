//! The priority queue behind every search for a seam.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Yields its items by rising key, and equal keys by rising item. Keys must not be negative.
#[derive(Debug)]
pub(crate) struct Queue<T>(BinaryHeap<Reverse<(u64, T)>>);

impl<T: Ord> Queue<T> {
    pub(crate) fn new() -> Self {
        Self(BinaryHeap::new())
    }

    pub(crate) fn push(&mut self, key: f64, item: T) {
        // The bits of floats without a sign sort as the floats do.
        self.0.push(Reverse((key.to_bits(), item)));
    }

    pub(crate) fn pop(&mut self) -> Option<(f64, T)> {
        self.0.pop().map(|Reverse((key, item))| (f64::from_bits(key), item))
    }

    /// The lowest key, or infinity if the queue is empty.
    pub(crate) fn least(&self) -> f64 {
        self.0.peek().map_or(f64::INFINITY, |Reverse((key, _))| f64::from_bits(*key))
    }
}
