//! Places one level of the map with dagre.

use dagre::graph::GraphOptions;
use dagre::layout::types::{GraphLabel, LabelPos, Point};
use dagre::{Acyclicer, EdgeLabel, LayoutOptions, NodeLabel};
use flowtwin_model::units::{self, duration, percent};
use serde::Serialize;

use super::detail::{END, Edge, Graph, START, Selection};
use super::fold::{self, Column};
use super::{Step, StepFigures};
use crate::document::names::shorten;

const NAME_LINE: usize = 26;
/// The longest waits are marked as bottlenecks if they hold this share of all waiting.
const BOTTLENECK: f64 = 0.1;
const MOST_BOTTLENECKS: usize = 3;

#[derive(Debug, Clone, Serialize)]
pub(super) struct Level {
    caption: String,
    pub width: i32,
    height: i32,
    /// Before it was folded.
    column_width: i32,
    columns: Vec<Column>,
    nodes: Vec<Node>,
    arrows: Vec<Arrow>,
}

#[derive(Debug, Clone, Default, Serialize)]
struct Node {
    /// Of its centre.
    x: i32,
    y: i32,
    width: i32,
    height: i32,
    name: String,
    /// Its name in full, by which a page that embeds the map tells which was clicked.
    activity: Option<String>,
    lines: Vec<String>,
    /// Real and simulated; empty for the start and the end.
    figures: Vec<String>,
    /// From 0 to 3, by its share of all waiting.
    heat: u8,
    bottleneck: Option<String>,
}

#[derive(Debug, Clone, Serialize)]
struct Arrow {
    path: String,
    /// Where it begins and ends on the way down.
    top: i32,
    bottom: i32,
    thickness: String,
    x: i32,
    y: i32,
    shares: [String; 2],
    title: String,
    only_simulated: bool,
}

pub(super) fn lay_out(graph: &Graph, selection: &Selection) -> Level {
    let options = GraphOptions { directed: true, multigraph: true, compound: true };
    let mut placed = dagre::graph::Graph::with_options(options);
    let mut nodes: Vec<Node> = selection.nodes.iter().map(|&node| describe(graph, node)).collect();
    for (key, node) in selection.nodes.iter().zip(&nodes) {
        let size = NodeLabel { width: node.width.into(), height: node.height.into(), ..NodeLabel::default() };
        placed.set_node(key.to_string(), Some(size));
    }
    let edges = || selection.paths.iter().map(|&path| &graph.edges[path]);
    let heaviest = edges().map(Edge::weight).max().unwrap_or(1).max(1) as f64;
    let strength = |edge: &Edge| edge.weight() as f64 / heaviest;
    for edge in edges() {
        // The weight keeps main paths straight and pointing down; leaving the start never points up.
        let weight = 1 + (strength(edge) * 50.0) as i32;
        let label = EdgeLabel {
            weight,
            width: 66.0,
            height: 16.0,
            labelpos: LabelPos::Center,
            ..EdgeLabel::default()
        };
        placed.set_edge(edge.from.to_string(), edge.to.to_string(), Some(label), None);
    }
    let spacing = LayoutOptions {
        nodesep: 22.0,
        edgesep: 10.0,
        ranksep: 30.0,
        marginx: 16.0,
        marginy: 16.0,
        ..LayoutOptions::default()
    };
    if !nodes.is_empty() {
        dagre::layout(&mut placed, Some(LayoutOptions { acyclicer: Some(Acyclicer::Greedy), ..spacing }));
    }

    let pixel = |at: Option<f64>| at.unwrap_or(0.0).round() as i32;
    for (key, node) in selection.nodes.iter().zip(&mut nodes) {
        if let Some(place) = placed.node(&key.to_string()) {
            (node.x, node.y) = (pixel(place.x), pixel(place.y));
        }
    }
    let arrow = |edge: &Edge| {
        let route = placed.edge(&edge.from.to_string(), &edge.to.to_string(), None)?;
        let (from, to) = (name(graph, edge.from), name(graph, edge.to));
        let (x, y) = (pixel(route.x), pixel(route.y));
        let looping =
            selection.nodes.iter().zip(&nodes).find(|(key, _)| edge.from == edge.to && **key == edge.from);
        let (path, x, y) = looping.map_or_else(|| (curve(&route.points), x, y), |(_, node)| self_loop(node));
        let heights =
            || route.points.iter().map(|point| point.y as i32).filter(|_| looping.is_none()).chain([y]);
        Some(Arrow {
            path,
            top: heights().min().unwrap_or(y),
            bottom: heights().max().unwrap_or(y),
            thickness: format!("{:.1}", 1.0 + 4.0 * strength(edge).sqrt()),
            x,
            y,
            shares: edge.shares.map(whole_percent),
            title: format!(
                "{from} → {to}: {} in the log, {} simulated",
                count(edge.counts[0]),
                count(edge.counts[1])
            ),
            only_simulated: edge.counts[0] == 0,
        })
    };
    let arrows: Vec<Arrow> = edges().filter_map(arrow).collect();
    let size =
        placed.graph_label::<GraphLabel>().map_or((0, 0), |label| (label.width as i32, label.height as i32));
    let column_width = arrows.iter().map(|arrow| arrow.x + 50).fold(size.0, i32::max);
    let boxes = Vec::from_iter(nodes.iter().map(|node| [node.y - node.height / 2, node.y + node.height / 2]));
    let (columns, [width, height]) = fold::columns([column_width, size.1], &boxes);
    Level {
        caption: format!(
            "{} of {} activities, {} of {} paths, {} of all moves",
            nodes.iter().filter(|node| !node.figures.is_empty()).count(),
            count(graph.flow.steps.len()),
            arrows.len(),
            count(graph.flow.paths.len()),
            percent(selection.coverage)
        ),
        width,
        height,
        column_width,
        columns,
        nodes,
        arrows,
    }
}

fn count(count: usize) -> String {
    units::count(count as u64)
}

/// Decimals would crowd the arrows.
fn whole_percent(share: f64) -> String {
    if share > 0.0 && share < 0.005 { "<1%".into() } else { format!("{:.0}%", share * 100.0) }
}

fn name(graph: &Graph, node: usize) -> String {
    match node {
        START => "Start".into(),
        END => "End".into(),
        _ => shorten(&graph.steps[node - 2].name, 80),
    }
}

fn describe(graph: &Graph, node: usize) -> Node {
    let name = name(graph, node);
    let Some(&step) = node.checked_sub(2).and_then(|step| graph.steps.get(step)) else {
        return Node { width: 64, height: 26, name, ..Node::default() };
    };
    let waiting = |step: &Step| step.real.items as f64 * step.real.mean_waiting_seconds;
    let share = waiting(step) / graph.flow.steps.iter().map(waiting).sum::<f64>();
    let rank = graph.flow.steps.iter().filter(|other| waiting(other) > waiting(step)).count();
    let figures =
        [step.real, step.simulated].map(|StepFigures { items, mean_waiting_seconds }| match items {
            0 => "never".to_owned(),
            _ if mean_waiting_seconds == 0.0 => format!("{}× · no wait", count(items)),
            _ => format!("{}× · waits {}", count(items), duration(mean_waiting_seconds)),
        });
    let lines = wrap(&name);
    // Capitals are wider, and some systems write every name in them.
    let width = |line: &String| {
        line.chars()
            .map(|c| {
                if c.is_lowercase() || c == ' ' {
                    7.9
                } else if c.is_ascii() {
                    9.9
                } else {
                    13.0
                }
            })
            .sum()
    };
    let widest = lines
        .iter()
        .map(width)
        .chain(figures.iter().map(|line| line.chars().count() as f64 * 6.3))
        .fold(140.0, f64::max);
    Node {
        width: widest as i32 + 16,
        height: 44 + 15 * lines.len() as i32,
        heat: [0.02, BOTTLENECK, 0.25].iter().filter(|&&least| share >= least).count() as u8,
        bottleneck: (share >= BOTTLENECK && rank < MOST_BOTTLENECKS)
            .then(|| format!("{} of waiting", percent(share))),
        figures: figures.into(),
        lines,
        name,
        activity: Some(step.name.clone()),
        ..Node::default()
    }
}

/// One line, or two broken after a space or an underscore.
fn wrap(name: &str) -> Vec<String> {
    let Some((limit, _)) = name.char_indices().nth(NAME_LINE) else { return vec![name.to_owned()] };
    let (first, rest) =
        name.split_at(name[..limit].rfind([' ', '_']).filter(|&at| at > 6).map_or(limit, |at| at + 1));
    vec![first.trim_end().to_owned(), shorten(rest, NAME_LINE)]
}

/// The path and the label's place. dagre reserves room to the node's right.
fn self_loop(node: &Node) -> (String, i32, i32) {
    let right = node.x + node.width / 2;
    (format!("M{right} {}c38 -14 38 46 0 32", node.y - 16), right + 52, node.y)
}

/// Rounds the corners of a route.
fn curve(points: &[Point]) -> String {
    let [first, .., last] = points else { return String::new() };
    let mut path = format!("M{:.0} {:.0}", first.x, first.y);
    for corner in points.windows(3) {
        let half_way =
            |to: &Point| format!("{:.0} {:.0}", (corner[1].x + to.x) / 2.0, (corner[1].y + to.y) / 2.0);
        if corner[0].x != corner[1].x || corner[1].x != corner[2].x {
            path += &format!(
                "L{}Q{:.0} {:.0} {}",
                half_way(&corner[0]),
                corner[1].x,
                corner[1].y,
                half_way(&corner[2])
            );
        }
    }
    path + &format!("L{:.0} {:.0}", last.x, last.y)
}
