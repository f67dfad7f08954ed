//! Sums across threads whose result does not depend on the number of threads.

/// Maps `items` in parallel and merges the results along a tree that only their number fixes.
///
/// Returns `None` when there are no items.
pub fn map_merge<T: Send, R: Send>(
    items: &mut [T],
    map: &(impl Fn(&mut T) -> R + Sync),
    merge: &(impl Fn(&mut R, R) + Sync),
) -> Option<R> {
    if items.len() <= 1 {
        return items.first_mut().map(map);
    }
    let (left, right) = items.split_at_mut(items.len() / 2);
    let (total, other) = rayon::join(
        || map_merge(left, map, merge),
        || map_merge(right, map, merge),
    );
    let mut total = total?;
    merge(&mut total, other?);
    Some(total)
}

/// A result that can be pooled across blocks of people.
pub trait Merge: Send {
    fn merge(&mut self, other: Self);
}

impl Merge for () {
    fn merge(&mut self, (): Self) {}
}

impl Merge for f64 {
    #[inline(always)]
    fn merge(&mut self, other: Self) {
        *self += other;
    }
}

impl Merge for super::Lanes {
    #[inline(always)]
    fn merge(&mut self, other: Self) {
        *self += other;
    }
}

impl<T: Merge> Merge for Vec<T> {
    fn merge(&mut self, other: Self) {
        for (total, part) in self.iter_mut().zip(other) {
            total.merge(part);
        }
    }
}

impl<T: Merge> Merge for super::Table<T> {
    fn merge(&mut self, other: Self) {
        self.values.merge(other.values);
    }
}

impl<T: Merge> Merge for super::cholesky::Symmetric<T> {
    fn merge(&mut self, other: Self) {
        self.values.merge(other.values);
    }
}

/// `None` stands for a sum that nothing was added to.
impl<T: Merge> Merge for Option<T> {
    fn merge(&mut self, other: Self) {
        match (self.as_mut(), other) {
            (Some(total), Some(part)) => total.merge(part),
            (None, part) => *self = part,
            (Some(_), None) => {}
        }
    }
}

impl<A: Merge, B: Merge> Merge for (A, B) {
    fn merge(&mut self, other: Self) {
        self.0.merge(other.0);
        self.1.merge(other.1);
    }
}
