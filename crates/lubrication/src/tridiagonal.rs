//! Block-tridiagonal systems with 2 × 2 blocks, by elimination without exchanges of rows.

use std::array::from_fn;

/// A matrix of two rows and `COLUMNS` columns.
pub type Block<const COLUMNS: usize> = [[f64; COLUMNS]; 2];

/// The equations `lower x[n−1] + diagonal x[n] + upper x[n+1] = right`, for `SIDES` right-hand sides.
pub struct Row<const SIDES: usize> {
    /// The blocks `[lower, diagonal, upper]`.
    pub blocks: [Block<2>; 3],
    /// One column for each right-hand side.
    pub right: Block<SIDES>,
}

/// The unknowns x of each row, where x is zero before the first row and after the last.
pub fn solve<const SIDES: usize>(rows: impl Iterator<Item = Row<SIDES>>) -> Vec<Block<SIDES>> {
    // Going down, bring each row to the form x[n] + upper x[n+1] = right.
    let mut uppers = Vec::new();
    let mut unknowns = Vec::new();
    let mut last_upper = [[0.0; 2]; 2];
    let mut last_right = [[0.0; SIDES]; 2];
    for Row { blocks: [lower, diagonal, upper], right } in rows {
        let pivot = inverse(subtract(diagonal, multiply(lower, last_upper)));
        last_upper = multiply(pivot, upper);
        last_right = multiply(pivot, subtract(right, multiply(lower, last_right)));
        uppers.push(last_upper);
        unknowns.push(last_right);
    }
    for n in (1..unknowns.len()).rev() {
        unknowns[n - 1] = subtract(unknowns[n - 1], multiply(uppers[n - 1], unknowns[n]));
    }
    unknowns
}

fn multiply<const COLUMNS: usize>(a: Block<2>, b: Block<COLUMNS>) -> Block<COLUMNS> {
    from_fn(|i| from_fn(|j| a[i][0] * b[0][j] + a[i][1] * b[1][j]))
}

fn subtract<const COLUMNS: usize>(a: Block<COLUMNS>, b: Block<COLUMNS>) -> Block<COLUMNS> {
    from_fn(|i| from_fn(|j| a[i][j] - b[i][j]))
}

fn inverse([[a, b], [c, d]]: Block<2>) -> Block<2> {
    let scale = 1.0 / (a * d - b * c);
    [[scale * d, -scale * b], [-scale * c, scale * a]]
}
