//! Open lists. Keys are small integers, so they are bucket queues; a bucket is last in, first out.

const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(crate) struct BucketQueue {
    heads: Vec<u32>,
    /// An item, and the entry pushed to its bucket before it.
    entries: Vec<(u32, u32)>,
    /// No bucket below this one holds an item.
    cursor: usize,
}

impl BucketQueue {
    pub fn clear(&mut self) {
        self.heads.clear();
        self.entries.clear();
        self.cursor = 0;
    }

    #[inline]
    pub fn push(&mut self, key: u32, item: usize) {
        let key = key as usize;
        if key >= self.heads.len() {
            self.heads.resize(key + 4, NONE);
        }
        self.entries.push((item as u32, self.heads[key]));
        self.heads[key] = self.entries.len() as u32 - 1;
        self.cursor = self.cursor.min(key);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(u32, usize)> {
        while *self.heads.get(self.cursor)? == NONE {
            self.cursor += 1;
        }
        let (item, next) = self.entries[self.heads[self.cursor] as usize];
        self.heads[self.cursor] = next;
        Some((self.cursor as u32, item as usize))
    }

    /// The least key.
    #[inline]
    pub fn least(&mut self) -> Option<u32> {
        self.cursor += self.heads.get(self.cursor..)?.iter().position(|&head| head != NONE)?;
        Some(self.cursor as u32)
    }

    /// An item with this key.
    #[inline]
    pub fn pop_at(&mut self, key: u32) -> Option<usize> {
        let head = self.heads.get_mut(key as usize)?;
        let &(item, next) = self.entries.get(*head as usize)?;
        *head = next;
        Some(item as usize)
    }
}

/// Ordered by a number of conflicts, which never falls during a search, and then by a key.
#[derive(Default)]
pub(crate) struct ConflictQueue {
    levels: Vec<BucketQueue>,
    used: usize,
    cursor: usize,
}

impl ConflictQueue {
    pub fn clear(&mut self) {
        self.levels[..self.used].iter_mut().for_each(BucketQueue::clear);
        (self.used, self.cursor) = (0, 0);
    }

    #[inline]
    pub fn push(&mut self, conflicts: u32, key: u32, item: usize) {
        let level = conflicts as usize;
        if level >= self.used {
            self.used = level + 1;
            if self.used > self.levels.len() {
                self.levels.resize_with(self.used, BucketQueue::default);
            }
        }
        self.levels[level].push(key, item);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        while self.cursor < self.used {
            if let Some((_, item)) = self.levels[self.cursor].pop() {
                return Some(item);
            }
            self.cursor += 1;
        }
        None
    }
}
