//! The numeric half of the multifrontal LU.
//!
//! A front `[A B; C D]` keeps `A⁻¹` and `C` for the forward sweep and `A⁻¹B` for the backward one,
//! and hands `D − C A⁻¹B` to its parent. With the inverse in place of triangular factors, both
//! sweeps are plain products that run at the speed of memory. Pivots are sought within `A` only.

use super::dense::{Real, add_packed_product, add_product, invert, pack, packed_length};
use super::fronts::{Entry, Front, Tree};
use super::vectors::vectorized;
use faer::MatMut;
use faer::reborrow::{Reborrow, ReborrowMut};

/// Subtrees that store fewer numbers stay on one thread.
const PARALLEL_NUMBERS: usize = 200_000;
/// From this size on, a border is added to the parent in contiguous runs.
const LONG_BORDER: usize = 64;

/// Each array is laid out in the order in which its sweep reads it.
#[derive(Default)]
pub struct Factor<T> {
    forward: Vec<T>,
    backward: Vec<T>,
}

impl<T: Real> Factor<T> {
    /// `values` are those of an equilibrated matrix with the pattern that `tree` was made for.
    pub fn compute(&mut self, tree: &Tree, values: &[f64]) {
        self.forward.resize(tree.root.totals.forward, T::default());
        self.backward.resize(tree.root.totals.backward, T::default());
        factor(&tree.root, (&tree.entries, values), &mut self.forward, &mut self.backward);
    }

    /// `x` is in the order of elimination. `work` has a place for each row of every front.
    pub fn solve(&self, tree: &Tree, x: &mut [f64], work: &mut [f64]) {
        sweep_forward(&tree.root, &self.forward, x, work);
        sweep_backward(&tree.root, &self.backward, x, work, &[]);
    }
}

fn both<R: Send>(
    parent: &Front,
    left: impl FnOnce() -> R + Send,
    right: impl FnOnce() -> R + Send,
) -> [R; 2] {
    if parent.totals.stored() > PARALLEL_NUMBERS && rayon::current_num_threads() > 1 {
        rayon::join(left, right).into()
    } else {
        [left(), right()]
    }
}

/// Takes the first `count` items off `items`.
fn take<'a, T>(items: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    items.split_off_mut(..count).expect("the totals count every front")
}

/// Factors a subtree, and returns its top front, whose last block is the parent's to add.
fn factor<T: Real>(
    front: &Front,
    matrix: (&[Entry], &[f64]),
    mut forward: &mut [T],
    backward: &mut [T],
) -> Vec<T> {
    let (pivots, border, size) = (front.pivots, front.border.len(), front.size());
    let (own_backward, mut backward) = backward.split_at_mut(packed_length(pivots, border));
    let below = front.children.as_deref().map(|children| {
        let [left, right] = children.each_ref().map(|child| {
            let forward = take(&mut forward, child.totals.forward);
            let backward = take(&mut backward, child.totals.backward);
            move || factor(child, matrix, forward, backward)
        });
        children.iter().zip(both(front, left, right))
    });
    let mut dense = vec![T::default(); size * size];
    for entry in &matrix.0[front.entries.clone()] {
        let value = T::rounded(matrix.1[entry.source as usize]);
        dense[entry.column as usize * size + entry.row as usize] = value;
    }
    for (child, child_dense) in below.into_iter().flatten() {
        add_child(&mut dense, size, child, &child_dense);
    }

    let whole = MatMut::from_column_major_slice_mut(&mut dense, size, size);
    let (mut a, b, mut c, d) = whole.split_at_mut(pivots, pivots);
    invert(a.rb_mut());
    pack(a.rb_mut(), take(&mut forward, packed_length(pivots, pivots)));
    pack(c.rb_mut(), forward);
    let mut solved = vec![T::default(); pivots * border];
    let mut solved = MatMut::from_column_major_slice_mut(&mut solved, pivots, border);
    add_product(solved.rb_mut(), 1.0, a.rb(), b.rb());
    pack(solved.rb_mut(), own_backward);
    add_product(d, -1.0, c.rb(), solved.rb());
    dense
}

fn add_child<T: Real>(dense: &mut [T], size: usize, child: &Front, child_dense: &[T]) {
    let places = child.border.as_slice();
    let runs: Vec<&[u32]> = match places.len() {
        0 => return,
        1..LONG_BORDER => Vec::new(),
        _ => places.chunk_by(|a, b| a + 1 == *b).collect(),
    };
    let columns = child_dense.chunks_exact(child.size()).skip(child.pivots);
    vectorized(
        #[inline(always)]
        || {
            for (column, &place) in columns.zip(places) {
                let sums = &mut dense[place as usize * size..][..size];
                let mut terms = &column[child.pivots..];
                for run in &runs {
                    let (head, rest) = terms.split_at(run.len());
                    sums[run[0] as usize..].iter_mut().zip(head).for_each(|(sum, &t)| *sum += t);
                    terms = rest;
                }
                terms.iter().zip(places).for_each(|(&term, &row)| sums[row as usize] += term);
            }
        },
    );
}

/// Leaves at the start of `work` this front's rows, whose border is the parent's to add.
fn sweep_forward<T: Real>(front: &Front, mut numbers: &[T], mut x: &mut [f64], work: &mut [f64]) {
    let (rows, below) = work.split_at_mut(front.size());
    rows.fill(0.0);
    if let Some(children) = front.children.as_deref() {
        let mut free = &mut *below;
        let [left, right] = children.each_ref().map(|child| {
            let own;
            (own, numbers) = numbers.split_at(child.totals.forward);
            let (x, work) = (take(&mut x, child.totals.pivots), take(&mut free, child.totals.size));
            move || sweep_forward(child, own, x, work)
        });
        both(front, left, right);
        for (child, start) in children.iter().zip([0, children[0].totals.size]) {
            for (&place, term) in child.border.iter().zip(&below[start + child.pivots..]) {
                rows[place as usize] += term;
            }
        }
    }
    let (own, border) = rows.split_at_mut(front.pivots);
    own.iter_mut().zip(&mut *x).for_each(|(sum, x)| *sum += std::mem::take(x));
    let (inverse, coupling) = numbers.split_at(packed_length(front.pivots, front.pivots));
    add_packed_product(x, 1.0, inverse, own);
    add_packed_product(border, -1.0, coupling, x);
}

fn sweep_backward<T: Real>(
    front: &Front,
    numbers: &[T],
    x: &mut [f64],
    work: &mut [f64],
    parent_rows: &[f64],
) {
    let (rows, mut work) = work.split_at_mut(front.size());
    let (own, border) = rows.split_at_mut(front.pivots);
    border.iter_mut().zip(&front.border).for_each(|(x, &place)| *x = parent_rows[place as usize]);
    let (mut x, own_x) = x.split_at_mut(front.totals.pivots - front.pivots);
    let (solved, mut numbers) = numbers.split_at(packed_length(front.pivots, border.len()));
    add_packed_product(own_x, -1.0, solved, border);
    if let Some(children) = front.children.as_deref() {
        own.copy_from_slice(own_x);
        let rows = &*rows;
        let [left, right] = children.each_ref().map(|child| {
            let own;
            (own, numbers) = numbers.split_at(child.totals.backward);
            let (x, work) = (take(&mut x, child.totals.pivots), take(&mut work, child.totals.size));
            move || sweep_backward(child, own, x, work, rows)
        });
        both(front, left, right);
    }
}
