//! The symmetrised graph of a block, with one vertex for each group of unknowns.

use super::{Matrix, Structure};
use std::ops::Range;

/// Lists of numbers, end to end.
pub struct Lists<T> {
    pub starts: Vec<usize>,
    pub items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Sorts items into `count` lists. `visit` is called twice, and must offer the same each time.
    pub fn bucketed(count: usize, visit: impl Fn(&mut Buckets<T>)) -> Self {
        let mut buckets = Buckets { next: vec![0; count + 1], items: Vec::new() };
        visit(&mut buckets);
        let mut total = 0;
        for next in &mut buckets.next {
            total += std::mem::replace(next, total);
        }
        let starts = buckets.next.clone();
        buckets.items = vec![T::default(); total];
        visit(&mut buckets);
        Self { starts, items: buckets.items }
    }

    pub fn get(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

pub struct Buckets<T> {
    next: Vec<usize>,
    items: Vec<T>,
}

impl<T> Buckets<T> {
    #[inline]
    pub fn offer(&mut self, list: usize, item: T) {
        if let Some(place) = self.items.get_mut(self.next[list]) {
            *place = item;
        }
        self.next[list] += 1;
    }
}

pub struct Graph {
    first_unknown: Vec<usize>,
    pub vertex_of: Vec<u32>,
    pub position: Vec<[f64; 3]>,
    neighbours: Lists<u32>,
}

impl Graph {
    /// Row `i` of `pattern` is unknown `unknowns[i]` of `structure`.
    pub fn new(pattern: Matrix, unknowns: &[u32], structure: &Structure) -> Self {
        let (mut first_unknown, mut vertex_of, mut position) = (Vec::new(), Vec::new(), Vec::new());
        let mut last = None;
        for (row, &unknown) in unknowns.iter().enumerate() {
            let group = (structure.part[unknown as usize], structure.group[unknown as usize]);
            if last.replace(group) != Some(group) {
                first_unknown.push(row);
                position.push(structure.position[unknown as usize]);
            }
            vertex_of.push(position.len() as u32 - 1);
        }
        first_unknown.push(unknowns.len());

        let (count, starts) = (position.len(), pattern.proper_indptr());
        let read = distinct(count, |vertex| {
            let entries = starts[first_unknown[vertex]]..starts[first_unknown[vertex + 1]];
            pattern.indices()[entries].iter().map(|&column| vertex_of[column as usize])
        });
        let read_by = Lists::bucketed(count, |buckets| {
            for vertex in 0..count {
                read.get(vertex).iter().for_each(|&to| buckets.offer(to as usize, vertex as u32));
            }
        });
        let neighbours = distinct(count, |v| read.get(v).iter().chain(read_by.get(v)).copied());
        Self { first_unknown, vertex_of, position, neighbours }
    }

    pub fn vertices(&self) -> Range<u32> {
        0..self.position.len() as u32
    }

    pub fn unknowns(&self, vertex: u32) -> Range<usize> {
        self.first_unknown[vertex as usize]..self.first_unknown[vertex as usize + 1]
    }

    pub fn neighbours(&self, vertex: u32) -> &[u32] {
        self.neighbours.get(vertex as usize)
    }
}

/// The candidates of each vertex, without repeats and without the vertex itself.
fn distinct<I: Iterator<Item = u32>>(count: usize, candidates: impl Fn(usize) -> I) -> Lists<u32> {
    let mut lists = Lists { starts: vec![0], items: Vec::new() };
    let mut seen_by = vec![usize::MAX; count];
    for vertex in 0..count {
        seen_by[vertex] = vertex;
        for other in candidates(vertex) {
            if std::mem::replace(&mut seen_by[other as usize], vertex) != vertex {
                lists.items.push(other);
            }
        }
        lists.starts.push(lists.items.len());
    }
    lists
}
