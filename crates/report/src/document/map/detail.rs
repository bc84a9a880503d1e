//! Which steps and paths each level of detail shows.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::{Flow, Step};

/// Beyond these, layout is slow and nothing more can be read.
const MOST_STEPS: usize = 120;
const MOST_PATHS: usize = 260;
/// For each level, the share of all moves that it should show, and the most paths that it takes for that
/// besides those that keep it connected.
const LEVELS: [(f64, usize); 6] = [(0.5, 8), (0.8, 16), (0.92, 28), (0.98, 50), (0.997, 90), (1.0, 150)];

pub(super) const START: usize = 0;
pub(super) const END: usize = 1;

/// Nodes are the start, the end and then the commonest steps.
pub(super) struct Graph<'a> {
    pub steps: Vec<&'a Step>,
    /// Commonest first.
    pub edges: Vec<Edge>,
    pub flow: &'a Flow,
}

pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    /// Real and simulated.
    pub counts: [usize; 2],
    /// Of all that left `from`.
    pub shares: [f64; 2],
}

impl Edge {
    pub fn weight(&self) -> usize {
        self.counts[0].max(self.counts[1])
    }
}

pub(super) struct Selection {
    /// Positions in the graph's edges.
    pub paths: BTreeSet<usize>,
    pub nodes: BTreeSet<usize>,
    /// The share of the log's moves that the paths carry.
    pub coverage: f64,
}

impl<'a> Graph<'a> {
    pub fn of(flow: &'a Flow) -> Self {
        let mut order: Vec<usize> = (0..flow.steps.len()).collect();
        order.sort_by_key(|&step| Reverse(flow.steps[step].real.items.max(flow.steps[step].simulated.items)));
        order.truncate(MOST_STEPS);
        let node = |step: Option<usize>, terminal: usize| match step {
            Some(step) => order.iter().position(|&shown| shown == step).map(|position| position + 2),
            None => Some(terminal),
        };
        let mut leaving = vec![[0_usize; 2]; order.len() + 2];
        let mut edges = Vec::new();
        for path in &flow.paths {
            let Some(from) = node(path.from, START) else { continue };
            let counts = [path.real, path.simulated];
            leaving[from] = [0, 1].map(|side| leaving[from][side] + counts[side]);
            edges.extend(node(path.to, END).map(|to| Edge { from, to, counts, shares: [0.0; 2] }));
        }
        for edge in &mut edges {
            edge.shares =
                [0, 1].map(|side| edge.counts[side] as f64 / leaving[edge.from][side].max(1) as f64);
        }
        edges.sort_by_key(|edge| (Reverse(edge.weight()), edge.from, edge.to));
        Self { steps: order.iter().map(|&step| &flow.steps[step]).collect(), edges, flow }
    }

    /// For each node, the edge by which the strongest route from the start reaches it or, `backward`, by
    /// which the strongest route to the end leaves it.
    fn backbone(&self, backward: bool) -> Vec<Option<usize>> {
        let ends = |edge: &Edge| if backward { (edge.to, edge.from) } else { (edge.from, edge.to) };
        let mut links = vec![None; self.steps.len() + 2];
        let mut reached = vec![false; links.len()];
        reached[if backward { END } else { START }] = true;
        while let Some(next) =
            self.edges.iter().position(|edge| reached[ends(edge).0] && !reached[ends(edge).1])
        {
            let node = ends(&self.edges[next]).1;
            (reached[node], links[node]) = (true, Some(next));
        }
        links
    }

    /// Each level holds the one before it, and every step in it lies on a route from start to end.
    pub fn levels(&self) -> Vec<Selection> {
        let (into, out_of) = (self.backbone(false), self.backbone(true));
        let moves = self.flow.paths.iter().map(|path| path.real).sum::<usize>().max(1) as f64;
        let (mut paths, mut nodes) = (BTreeSet::new(), BTreeSet::new());
        let mut levels: Vec<Selection> = Vec::new();
        for (wanted, most) in LEVELS {
            let coverage = |paths: &BTreeSet<usize>| {
                paths.iter().map(|&p| self.edges[p].counts[0]).sum::<usize>() as f64 / moves
            };
            let mut connect = |first: usize, paths: &mut BTreeSet<usize>| {
                let mut open = vec![first];
                while let Some(path) = open.pop() {
                    paths.insert(path);
                    for node in [self.edges[path].from, self.edges[path].to]
                        .into_iter()
                        .filter(|&node| nodes.insert(node))
                    {
                        open.extend(into[node].into_iter().chain(out_of[node]));
                    }
                }
            };
            let is_last = wanted >= 1.0;
            if is_last {
                into.iter().flatten().for_each(|&path| connect(path, &mut paths));
            }
            for path in 0..self.edges.len().min(most) {
                if paths.len() < MOST_PATHS && (is_last || coverage(&paths) < wanted) {
                    connect(path, &mut paths);
                }
            }
            if levels.last().is_none_or(|last| last.paths != paths) {
                levels.push(Selection {
                    coverage: coverage(&paths),
                    paths: paths.clone(),
                    nodes: nodes.clone(),
                });
            }
        }
        levels
    }
}
