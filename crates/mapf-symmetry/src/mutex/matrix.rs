//! A matrix of bits, a row in whole words. The bits past a row's end are zero.

/// With fewer bits than this, a 64 by 64 block is quicker to transpose one bit at a time.
const SPARSE: u32 = 160;

#[derive(Default)]
pub(super) struct Matrix {
    rows: usize,
    columns: usize,
    /// Empty while no bit is set, so that layers without mutexes cost nothing.
    words: Vec<u64>,
}

impl Matrix {
    /// Becomes a matrix of zeros.
    pub fn reset(&mut self, rows: usize, columns: usize) {
        (self.rows, self.columns) = (rows, columns);
        self.words.clear();
    }

    /// Whether the matrix is known to be all zeros.
    pub fn is_clear(&self) -> bool {
        self.words.is_empty()
    }

    /// Whether every bit is set, in a matrix that has some.
    pub fn is_full(&self) -> bool {
        let ones = || self.words.iter().map(|word| word.count_ones() as usize).sum::<usize>();
        self.get(0, 0) && ones() == self.rows * self.columns
    }

    fn stride(&self) -> usize {
        self.columns.div_ceil(64)
    }

    fn allocate(&mut self, fill: u64) {
        self.words.resize(self.rows * self.stride(), fill);
    }

    #[inline]
    pub fn get(&self, row: usize, column: usize) -> bool {
        let word = self.words.get(row * self.stride() + column / 64);
        word.is_some_and(|word| word >> (column % 64) & 1 == 1)
    }

    #[inline]
    pub fn set(&mut self, row: usize, column: usize) {
        self.allocate(0);
        let index = row * self.stride() + column / 64;
        self.words[index] |= 1 << (column % 64);
    }

    /// Makes each of `rows` rows the intersection of its parents' rows in `source`.
    /// `edges` are parent and child, and every row has a parent.
    pub fn intersect(&mut self, source: &Self, rows: usize, edges: &[(u32, u32)]) {
        self.reset(rows, source.columns);
        if source.is_clear() {
            return;
        }
        self.allocate(u64::MAX);
        let stride = self.stride();
        for &(parent, child) in edges {
            let from = &source.words[parent as usize * stride..][..stride];
            let to = &mut self.words[child as usize * stride..][..stride];
            to.iter_mut().zip(from).for_each(|(to, from)| *to &= from);
        }
        if self.words.iter().all(|&word| word == 0) {
            self.words.clear();
        }
    }

    /// Becomes the transpose of `source`.
    pub fn transpose(&mut self, source: &Self) {
        self.reset(source.columns, source.rows);
        if source.is_clear() {
            return;
        }
        self.allocate(0);
        let (stride, source_stride) = (self.stride(), source.stride());
        for (band, rows) in source.words.chunks(64 * source_stride).enumerate() {
            for word in 0..source_stride {
                let block = || rows[word..].iter().step_by(source_stride).copied();
                let out = &mut self.words[64 * word * stride + band..];
                if block().map(u64::count_ones).sum::<u32>() < SPARSE {
                    for (row, mut bits) in block().enumerate() {
                        while bits != 0 {
                            out[bits.trailing_zeros() as usize * stride] |= 1 << row;
                            bits &= bits - 1;
                        }
                    }
                } else {
                    let flipped = flip(block());
                    out.iter_mut().step_by(stride).zip(flipped).for_each(|(out, bits)| *out = bits);
                }
            }
        }
    }

    /// A largest block of ones: which rows have all the ones that these rows share, and which columns those are.
    pub fn block_around(&self, rows: &[usize]) -> [Vec<bool>; 2] {
        let line = |row: usize| &self.words[row * self.stride()..][..self.stride()];
        let shared =
            |word: usize| rows.iter().fold(u64::MAX, |shared, &row| shared & line(row)[word]);
        let shared = Vec::from_iter((0..self.stride()).map(shared));
        let covers = |row| line(row).iter().zip(&shared).all(|(own, shared)| shared & !own == 0);
        let is_shared = |column: usize| shared[column / 64] >> (column % 64) & 1 == 1;
        [(0..self.rows).map(covers).collect(), (0..self.columns).map(is_shared).collect()]
    }

    /// Notes which rows, and which columns, are all ones.
    pub fn find_full(&self, rows: &mut [bool], columns: &mut [bool]) {
        if self.is_clear() {
            return;
        }
        let lines = || self.words.chunks(self.stride());
        for (full, line) in rows.iter_mut().zip(lines()) {
            *full =
                line.iter().map(|word| word.count_ones() as usize).sum::<usize>() == self.columns;
        }
        for (word, columns) in columns.chunks_mut(64).enumerate() {
            let common = lines().fold(u64::MAX, |common, line| common & line[word]);
            columns.iter_mut().enumerate().for_each(|(bit, full)| *full = common >> bit & 1 == 1);
        }
    }
}

/// Transposes a 64 by 64 block, by swapping the corners of ever smaller squares.
fn flip(rows: impl Iterator<Item = u64>) -> [u64; 64] {
    let mut block = [0; 64];
    block.iter_mut().zip(rows).for_each(|(place, row)| *place = row);
    let mut mask = u64::from(u32::MAX);
    for half in [32, 16, 8, 4, 2, 1] {
        for square in block.chunks_exact_mut(2 * half) {
            let (upper, lower) = square.split_at_mut(half);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let differ = ((*upper >> half) ^ *lower) & mask;
                (*upper, *lower) = (*upper ^ (differ << half), *lower ^ differ);
            }
        }
        mask ^= mask << (half / 2);
    }
    block
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sparse_and_dense_matrices_transpose_across_word_ends() {
        for (rows, columns) in [(1, 1), (3, 200), (64, 64), (65, 63), (130, 129)] {
            for gap in [2, 3, 97] {
                let bit = |row: usize, column: usize| {
                    row == rows - 1
                        || column == columns - 1
                        || (row * row + 7 * column).is_multiple_of(gap)
                };
                let cells =
                    || (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)));
                let (mut matrix, mut flipped) = (Matrix::default(), Matrix::default());
                matrix.reset(rows, columns);
                cells()
                    .filter(|&(row, column)| bit(row, column))
                    .for_each(|(row, column)| matrix.set(row, column));
                flipped.transpose(&matrix);
                assert!(cells().all(|(row, column)| flipped.get(column, row) == bit(row, column)));

                let (mut full_rows, mut full_columns) = (vec![false; rows], vec![false; columns]);
                flipped.find_full(&mut full_columns, &mut full_rows);
                assert!(
                    (0..rows)
                        .all(|row| full_rows[row] == (0..columns).all(|column| bit(row, column)))
                );
                assert!((0..columns).all(|column| full_columns[column] == (0..rows).all(|row| bit(row, column))));
            }
        }
    }
}
