//! Groups row numbers by a small integer key in linear time.

#[derive(Debug)]
pub(crate) struct Groups {
    /// The rows of key `k` are `members[bounds[k]..bounds[k + 1]]`, in ascending order.
    members: Vec<u32>,
    bounds: Vec<u32>,
}

impl Groups {
    /// Rows without a key are in no group.
    pub fn new(keys: impl Iterator<Item = Option<u32>> + Clone) -> Self {
        let mut bounds = vec![0_u32];
        for key in keys.clone().flatten().map(|key| key as usize) {
            if key + 2 > bounds.len() {
                bounds.resize(key + 2, 0);
            }
            bounds[key + 1] += 1;
        }
        for key in 1..bounds.len() {
            bounds[key] += bounds[key - 1];
        }
        let mut members = vec![0; bounds.last().map_or(0, |&total| total as usize)];
        let mut next = bounds.clone();
        for (row, key) in keys.enumerate().filter_map(|(row, key)| Some((row, key? as usize))) {
            members[next[key] as usize] = row as u32;
            next[key] += 1;
        }
        Self { members, bounds }
    }

    pub fn get(&self, key: usize) -> &[u32] {
        match self.bounds.get(key..key + 2) {
            Some(&[from, to]) => &self.members[from as usize..to as usize],
            _ => &[],
        }
    }

    /// One slice for each key up to the largest; some may be empty.
    pub fn iter(&self) -> impl Iterator<Item = &[u32]> + Clone {
        (0..self.bounds.len() - 1).map(|key| self.get(key))
    }

    pub fn for_each_mut(&mut self, mut action: impl FnMut(&mut [u32])) {
        for bounds in self.bounds.windows(2) {
            action(&mut self.members[bounds[0] as usize..bounds[1] as usize]);
        }
    }

    pub fn into_members(self) -> Vec<u32> {
        self.members
    }
}
