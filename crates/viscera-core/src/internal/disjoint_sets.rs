//! Union-find.

/// A partition of `0..count`, for a count below 2^32, in which each set is named by one member.
#[derive(Debug, Clone)]
pub struct DisjointSets {
    parents: Vec<u32>,
}

impl DisjointSets {
    /// Each member in a set of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    /// The name of the set that holds `member`.
    #[inline]
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.parents[member] as usize != member {
            self.parents[member] = self.parents[self.parents[member] as usize];
            member = self.parents[member] as usize;
        }
        member
    }

    /// Unites the sets of `a` and `b` under the lesser of their names.
    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b)] = a.min(b) as u32;
    }

    /// Unites two sets under the name of the one that holds `keeper`; false if they were one.
    #[inline]
    pub fn merge(&mut self, keeper: usize, other: usize) -> bool {
        let (keeper, other) = (self.find(keeper), self.find(other));
        self.parents[other] = keeper as u32;
        keeper != other
    }

    /// Each member's set, with the sets numbered from 0 in order of appearance, and their count.
    pub fn into_labels(mut self) -> (Vec<usize>, usize) {
        const UNSEEN: usize = usize::MAX;
        let (mut labels, mut count) = (vec![UNSEEN; self.parents.len()], 0);
        for member in 0..labels.len() {
            let name = self.find(member);
            if labels[name] == UNSEEN {
                labels[name] = count;
                count += 1;
            }
            labels[member] = labels[name];
        }
        (labels, count)
    }

    /// The members of each set in ascending order, and the sets in order of appearance.
    pub fn into_lists(self) -> Vec<Vec<usize>> {
        let (labels, count) = self.into_labels();
        let mut lists = vec![Vec::new(); count];
        labels.into_iter().enumerate().for_each(|(member, label)| lists[label].push(member));
        lists
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_are_listed_in_order_whichever_member_names_them() {
        let mut sets = DisjointSets::new(6);
        sets.join(3, 1);
        assert!(sets.merge(5, 0) && sets.merge(0, 2) && !sets.merge(2, 5));
        assert_eq!([sets.find(3), sets.find(2)], [1, 5]);
        assert_eq!(sets.into_lists(), [vec![0, 2, 5], vec![1, 3], vec![4]]);
    }
}
