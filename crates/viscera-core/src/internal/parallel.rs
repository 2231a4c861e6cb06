//! Parallel iterators that are quick to compile. Import all of this in place of rayon's prelude.
//!
//! rayon compiles its fork and join anew for every closure, which would be a quarter of the code of
//! our crates. These are rayon's iterators on rayon's pool, but they all fork through one function.
//! The loop over each piece is still compiled with its closure, so it runs as fast.

use rayon::iter::plumbing::{
    Consumer, Folder, Producer, ProducerCallback, Reducer, UnindexedConsumer,
};
use rayon::iter::{Enumerate, IntoParallelIterator, MinLen, Zip};
pub use rayon::iter::{IndexedParallelIterator, ParallelExtend, ParallelIterator};
use rayon::slice::{Chunks, ChunksMut, Iter, IterMut};

/// `into_par_iter`, for ranges, vectors and arrays.
pub trait IntoParallel: IntoParallelIterator<Iter: IndexedParallelIterator> + Sized {
    /// The items, in parallel.
    fn into_par_iter(self) -> Parallel<Self::Iter> {
        Parallel(IntoParallelIterator::into_par_iter(self))
    }
}

impl<T: IntoParallelIterator<Iter: IndexedParallelIterator>> IntoParallel for T {}

/// Parallel iterators over a slice.
pub trait SliceInParallel<T: Send + Sync>: AsRef<[T]> + AsMut<[T]> {
    /// As `iter`.
    fn par_iter(&self) -> Parallel<Iter<'_, T>> {
        IntoParallel::into_par_iter(self.as_ref())
    }

    /// As `iter_mut`.
    fn par_iter_mut(&mut self) -> Parallel<IterMut<'_, T>> {
        IntoParallel::into_par_iter(self.as_mut())
    }

    /// As `chunks`.
    fn par_chunks(&self, size: usize) -> Parallel<Chunks<'_, T>> {
        Parallel(rayon::slice::ParallelSlice::par_chunks(self.as_ref(), size))
    }

    /// As `chunks_mut`.
    fn par_chunks_mut(&mut self, size: usize) -> Parallel<ChunksMut<'_, T>> {
        Parallel(rayon::slice::ParallelSliceMut::par_chunks_mut(self.as_mut(), size))
    }
}

impl<T: Send + Sync> SliceInParallel<T> for [T] {}

/// Runs two closures, side by side if a thread is free.
pub fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    join_noting_theft(|_| first(), |_| second())
}

/// As [`join`], and tells each closure whether another thread has stolen it.
fn join_noting_theft<A: Send, B: Send>(
    first: impl FnOnce(bool) -> A + Send,
    second: impl FnOnce(bool) -> B + Send,
) -> (A, B) {
    let (mut first, mut second) = (Some(first), Some(second));
    let (mut a, mut b) = (None, None);
    fork(&mut |is_stolen| a = first.take().map(|work| work(is_stolen)), &mut |is_stolen| {
        b = second.take().map(|work| work(is_stolen));
    });
    a.zip(b).expect("a fork runs both of its sides")
}

#[inline(never)]
fn fork(first: &mut (dyn FnMut(bool) + Send), second: &mut (dyn FnMut(bool) + Send)) {
    rayon::join_context(|job| first(job.migrated()), |job| second(job.migrated()));
}

/// An iterator of rayon's that is split among the threads by [`join`].
#[derive(Debug)]
pub struct Parallel<I>(I);

// rayon's own versions of these would take over the splitting. Other adaptors leave it to their base.
impl<I: IndexedParallelIterator> Parallel<I> {
    /// Each item with its index.
    pub fn enumerate(self) -> Parallel<Enumerate<I>> {
        Parallel(self.0.enumerate())
    }

    /// Each item with its counterpart in `other`.
    pub fn zip<Z: IntoParallel>(self, other: Z) -> Parallel<Zip<I, Z::Iter>> {
        Parallel(self.0.zip(other))
    }

    /// Gives no thread fewer than `count` items at a time.
    pub fn with_min_len(self, count: usize) -> Parallel<MinLen<I>> {
        Parallel(self.0.with_min_len(count))
    }
}

impl<I: IndexedParallelIterator> ParallelIterator for Parallel<I> {
    type Item = I::Item;

    fn drive_unindexed<C: UnindexedConsumer<I::Item>>(self, consumer: C) -> C::Result {
        self.drive(consumer)
    }

    fn opt_len(&self) -> Option<usize> {
        Some(self.len())
    }
}

impl<I: IndexedParallelIterator> IndexedParallelIterator for Parallel<I> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn drive<C: Consumer<I::Item>>(self, consumer: C) -> C::Result {
        let piece = Piece { length: self.len(), threads: rayon::current_num_threads(), consumer };
        self.0.with_producer(piece)
    }

    fn with_producer<B: ProducerCallback<I::Item>>(self, callback: B) -> B::Output {
        self.0.with_producer(callback)
    }
}

/// Consecutive items that are yet to be consumed.
struct Piece<C> {
    length: usize,
    /// How many threads it should keep busy. As in rayon, this is halved with each split, and is
    /// restored when the piece is stolen, since that shows that threads are idle.
    threads: usize,
    consumer: C,
}

impl<T, C: Consumer<T>> ProducerCallback<T> for Piece<C> {
    type Output = C::Result;

    #[inline(never)]
    fn callback<P: Producer<Item = T>>(self, items: P) -> C::Result {
        let Self { length, threads, consumer } = self;
        let half = length / 2;
        if consumer.full() {
            return consumer.into_folder().complete();
        } else if threads == 0 || half < items.min_len().max(1) {
            return items.fold_with(consumer.into_folder()).complete();
        }
        let (front, back) = items.split_at(half);
        let (front_consumer, back_consumer, reducer) = consumer.split_at(half);
        let job = |items: P, length: usize, consumer: C| {
            move |is_stolen: bool| {
                let threads = if is_stolen { rayon::current_num_threads() } else { threads / 2 };
                Self { length, threads, consumer }.callback(items)
            }
        };
        let (front, back) = join_noting_theft(
            job(front, half, front_consumer),
            job(back, length - half, back_consumer),
        );
        reducer.reduce(front, back)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::{IntoParallel, ParallelIterator, SliceInParallel};

    fn on_threads(count: usize, work: impl FnOnce() + Send) {
        rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work);
    }

    #[test]
    fn every_item_comes_once_and_in_order_at_any_thread_count() {
        for (threads, count) in [(1, 1000), (3, 0), (3, 1), (3, 1000)] {
            let squares: Vec<usize> = (0..count).map(|i| i * i).collect();
            on_threads(threads, || {
                let pairs = (0..count).into_par_iter().zip(&squares).enumerate();
                let found: Vec<_> = pairs.map(|(i, (j, &square))| (i, j, square)).collect();
                assert_eq!(found, Vec::from_iter((0..count).map(|i| (i, i, i * i))));
                let first_large = squares.par_iter().find_first(|&&square| square > 99);
                assert_eq!(first_large, squares.get(10));
            });
        }
    }

    #[test]
    fn two_items_run_side_by_side_unless_they_must_stay_together() {
        on_threads(2, || {
            let both_began = Barrier::new(2);
            let leaders = (0..2).into_par_iter().filter(|_| both_began.wait().is_leader());
            assert_eq!(leaders.count(), 1);
            let pieces = (0..2).into_par_iter().with_min_len(2).fold(|| (), |(), _| ());
            assert_eq!(pieces.count(), 1);
        });
    }
}
