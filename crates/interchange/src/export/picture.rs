//! A diagram as a picture: SVG, or DOT for Graphviz.

use super::diagram::{Diagram, Shape};
use super::layout::{HEADER, LETTER_WIDTH, Layout};
use super::route::{Bounds, Point};
use crate::xml::Tag;

const LINE_HEIGHT: i64 = 14;

fn symbol(shape: &Shape) -> &'static str {
    match shape {
        Shape::Xor => "×",
        Shape::And => "+",
        Shape::Or => "○",
        Shape::Race => "?",
        Shape::Complex => "*",
        Shape::Timer(_) => "T",
        Shape::Signal(_) => "S",
        Shape::Terminate => "●",
        _ => "",
    }
}

pub(super) fn dot(diagram: &Diagram) -> String {
    let quoted = |text: &str| {
        format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, " "))
    };
    let shapes = diagram.shapes.iter().enumerate().map(|(number, shape)| {
        let style = match shape {
            _ if shape.label().is_some() => "shape=box, style=rounded",
            _ if shape.is_gateway() => "shape=diamond, fixedsize=true, width=0.5, height=0.5",
            Shape::End | Shape::Terminate => "shape=circle, fixedsize=true, width=0.4, penwidth=3",
            _ => "shape=circle, fixedsize=true, width=0.4",
        };
        format!("  n{number} [label={}, {style}];\n", quoted(shape.label().unwrap_or(symbol(shape))))
    });
    let links = diagram.links.iter().map(|link| {
        let label = link.label().map(|label| format!(" [label={}]", quoted(&label)));
        format!("  n{} -> n{}{};\n", link.from, link.to, label.unwrap_or_default())
    });
    format!("digraph process {{\n  rankdir=LR;\n{}}}\n", shapes.chain(links).collect::<String>())
}

pub(super) fn svg(diagram: &Diagram) -> String {
    let layout = Layout::of(diagram);
    let head =
        Tag::new("marker").with("id", "head").with("viewBox", "0 0 10 10").with("refX", 10).with("refY", 5);
    let head = head
        .with("markerWidth", 7)
        .with("markerHeight", 7)
        .with("orient", "auto")
        .child(Tag::new("path").with("d", "M0 0L10 5L0 10z"));
    let links = layout.links.iter().map(|path| {
        let points: Vec<_> = path.iter().map(|at| format!("{},{}", at.x, at.y)).collect();
        Tag::new("polyline")
            .with("points", points.join(" "))
            .with("fill", "none")
            .with("marker-end", "url(#head)")
    });
    let shapes = diagram.shapes.iter().zip(&layout.shapes);
    let names = shapes.clone().flat_map(|(shape, &at)| match shape.label() {
        Some(name) => lines(name, at),
        None => vec![
            Tag::new("text")
                .with("x", at.centre.x)
                .with("y", at.centre.y + 7)
                .with("font-size", 22)
                .text(symbol(shape)),
        ],
    });
    let labels = diagram
        .links
        .iter()
        .zip(&layout.labels)
        .filter_map(|(link, at)| Some(lines(&link.label()?, (*at)?)))
        .flatten();
    let lanes = layout.pool.iter().chain(&layout.lanes).map(|&at| frame(at).with("stroke", "#8a8d96"));
    let roles = diagram.lanes.iter().zip(&layout.lanes).map(|(lane, at)| {
        let centre = Point { x: at.left() + HEADER / 2 + 4, y: at.centre.y };
        Tag::new("g")
            .with("transform", format!("rotate(-90 {} {})", centre.x, centre.y))
            .children(lines(&lane.name, Bounds { centre, width: at.height, height: HEADER }))
    });
    let outlines = Tag::new("g").with("stroke", "#22242a").with("stroke-width", 1.5).with("fill", "#fff");
    Tag::new("svg")
        .with("xmlns", "http://www.w3.org/2000/svg")
        .with("width", layout.size.x)
        .with("height", layout.size.y)
        .with("viewBox", format!("0 0 {} {}", layout.size.x, layout.size.y))
        .child(Tag::new("defs").child(head))
        .child(Tag::new("rect").with("width", "100%").with("height", "100%").with("fill", "#fff"))
        .child(
            outlines.children(lanes).children(links).children(shapes.map(|(shape, &at)| outline(shape, at))),
        )
        .child(
            Tag::new("g")
                .with("font-family", "sans-serif")
                .with("font-size", 12)
                .with("text-anchor", "middle")
                .children(roles)
                .children(names)
                .children(labels),
        )
        .document()
}

fn frame(at: Bounds) -> Tag {
    Tag::new("rect")
        .with("x", at.left())
        .with("y", at.top())
        .with("width", at.width)
        .with("height", at.height)
}

fn outline(shape: &Shape, at: Bounds) -> Tag {
    let (x, y) = (at.centre.x, at.centre.y);
    if shape.label().is_some() {
        frame(at).with("rx", 10)
    } else if shape.is_gateway() {
        Tag::new("polygon").with(
            "points",
            format!("{},{y} {x},{} {},{y} {x},{}", at.left(), at.top(), at.right(), at.bottom()),
        )
    } else {
        let is_end = matches!(shape, Shape::End | Shape::Terminate);
        Tag::new("circle")
            .with("cx", x)
            .with("cy", y)
            .with("r", at.width / 2)
            .with_some("stroke-width", is_end.then_some(4))
    }
}

fn lines(text: &str, within: Bounds) -> Vec<Tag> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| {
            (line.chars().count() + 1 + word.chars().count()) as i64 * LETTER_WIDTH <= within.width
        }) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    let top = within.centre.y + 4 - (lines.len() as i64 - 1) * LINE_HEIGHT / 2;
    (0..)
        .zip(lines)
        .map(|(row, line)| {
            Tag::new("text").with("x", within.centre.x).with("y", top + row * LINE_HEIGHT).text(line)
        })
        .collect()
}
