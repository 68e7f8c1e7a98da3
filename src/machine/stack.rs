//! A stack whose copies share all but its top, so copying a machine 100,000 calls deep is instant.

use std::hint::cold_path;
use std::sync::Arc;

const SEGMENT: usize = 64;

/// A persistent stack.
#[derive(Clone, Debug)]
pub struct Stack<T> {
    /// The items that no copy shares. It is empty only if the whole stack is.
    top: Vec<T>,
    below: Option<Arc<Segment<T>>>,
}

/// A part of a stack that its copies share.
#[derive(Clone, Debug)]
struct Segment<T> {
    items: Vec<T>,
    below: Option<Arc<Segment<T>>>,
    /// The items in this segment and those below it.
    height: usize,
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Stack { top: Vec::new(), below: None }
    }
}

impl<T: Clone> Stack<T> {
    #[inline(always)]
    pub fn push(&mut self, item: T) {
        self.push_with(|| item);
    }

    /// Pushes an item. It grows first, so that a large item is built in its place and not copied there.
    #[inline(always)]
    pub fn push_with(&mut self, item: impl FnOnce() -> T) {
        if self.top.len() == self.top.capacity() {
            self.grow();
        }
        self.top.extend(std::iter::once_with(item));
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        if self.top.len() == 1 {
            cold_path();
            if self.below.is_some() {
                self.refill();
            }
        }
        self.top.pop()
    }

    #[inline]
    pub fn last(&self) -> Option<&T> {
        self.top.last()
    }

    #[inline]
    pub fn last_mut(&mut self) -> Option<&mut T> {
        let last = self.top.len().wrapping_sub(1);
        self.top.get_mut(last)
    }

    pub fn len(&self) -> usize {
        self.top.len() + height(&self.below)
    }

    /// The items from the top down.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let segments = std::iter::successors(self.below.as_deref(), |segment| segment.below.as_deref());
        self.top.iter().rev().chain(segments.flat_map(|segment| segment.items.iter().rev()))
    }

    /// The items, from the top down, that this stack does not share with `other`.
    pub fn unshared<'a>(&'a self, other: &Self) -> impl Iterator<Item = &'a T> + use<'a, T> {
        let (mut ours, mut theirs) = (&self.below, &other.below);
        while let (Some(our), Some(their)) = (ours, theirs)
            && !Arc::ptr_eq(our, their)
        {
            if our.height >= their.height { ours = &our.below } else { theirs = &their.below }
        }
        self.iter().take(self.len() - height(ours).min(height(theirs)))
    }

    /// Grows the top, or moves half of it to a segment. Half stays, so that one depth cannot thrash.
    #[cold]
    fn grow(&mut self) {
        if self.top.len() < 2 * SEGMENT {
            return self.top.reserve_exact((2 * self.top.len()).clamp(4, 2 * SEGMENT) - self.top.len());
        }
        let items = self.top.drain(..SEGMENT).collect();
        let height = height(&self.below) + SEGMENT;
        self.below = Some(Arc::new(Segment { items, below: self.below.take(), height }));
    }

    #[cold]
    fn refill(&mut self) {
        if let Some(segment) = self.below.take() {
            let mut segment = Arc::unwrap_or_clone(segment);
            self.top.splice(..0, segment.items.drain(..));
            self.below = segment.below.take();
        }
    }
}

fn height<T>(below: &Option<Arc<Segment<T>>>) -> usize {
    below.as_ref().map_or(0, |segment| segment.height)
}

/// The derived drop would recurse once for each segment.
impl<T> Drop for Segment<T> {
    fn drop(&mut self) {
        let mut below = self.below.take();
        while let Some(mut segment) = below.and_then(Arc::into_inner) {
            below = segment.below.take();
        }
    }
}
