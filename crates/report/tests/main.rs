//! Pages and charts made from awkward content.

#![cfg(test)]

use flowtwin_report::*;

const MARKUP: &str = "</title><script>alert(1)</script>\"'&";

fn page(blocks: Vec<Block>) -> String {
    let answer = Answer {
        tone: Tone::Good,
        headline: MARKUP.into(),
        text: MARKUP.into(),
        lists: vec![],
        facts: vec![],
    };
    let sections = vec![Section { id: "test", title: "Test".into(), blocks }];
    Document { title: MARKUP.into(), subtitle: MARKUP.into(), answer, sections, diagnostics: vec![] }
        .to_html()
        .unwrap()
}

fn chart(name: &str, values: &[f64]) -> Chart {
    let points = (0..).zip(values).map(|(x, &y)| Point::new(f64::from(x), y).within(y * 0.9, y * 1.1));
    let series = [Mark::Dots, Mark::Line].map(|mark| Series::new(name, mark, points.clone()));
    Chart::new(name, Axis::new(name, Unit::Number), Axis::new("Wait", Unit::Seconds), series.into())
}

/// A chain of steps, each of which may also be skipped or repeated.
fn flow(names: impl Iterator<Item = String>) -> Flow {
    let figures = StepFigures { items: 100, mean_waiting_seconds: 60.0 };
    let steps: Vec<Step> = names.map(|name| Step { name, real: figures, simulated: figures }).collect();
    let at = |position: usize| position.checked_sub(1).filter(|&step| step < steps.len());
    let path = |from, to, count| Path { from: at(from), to: at(to), real: count, simulated: count };
    let onward = (0..=steps.len()).map(|from| path(from, from + 1, 100));
    let rare = (1..steps.len()).flat_map(|from| [path(from, from + 2, 2), path(from, from, 1)]);
    Flow { paths: onward.chain(rare).collect(), steps }
}

#[test]
fn names_stay_text_everywhere() {
    let figures = vec![Figure::Chart(chart(MARKUP, &[1.0, 2.0]))];
    let row = Row { cells: vec![Cell::text(MARKUP)], text: vec![MARKUP.into()], figures };
    let bar = Bar { label: MARKUP.into(), total: MARKUP.into(), parts: vec![(1.0, MARKUP.into())] };
    let html = page(vec![
        Block::Table(Table::new(MARKUP, [MARKUP], [row])),
        Block::Map(flow([MARKUP.to_owned()].into_iter())),
        Block::Bars { title: MARKUP.into(), parts: vec![MARKUP.into()], bars: vec![bar] },
        Block::Record(vec![(MARKUP.into(), MARKUP.into())]),
    ]);
    assert_eq!(html.matches("<script").count(), 1);
    assert!(html.matches("&lt;script&gt;").count() >= 15);
    assert!(!chart(MARKUP, &[1.0]).to_svg().unwrap().contains("<script"));
}

#[test]
fn any_values_can_be_drawn() {
    let samples: [&[f64]; 6] =
        [&[], &[0.0], &[5.0, 5.0], &[f64::NAN, 1.0, f64::INFINITY], &[-1e300, 1e300], &[1e-300, -3.0]];
    for values in samples {
        for unit in
            [Unit::Number, Unit::Seconds, Unit::Share, Unit::Factor, Unit::Date, Unit::Categories(vec![])]
        {
            for y in [Axis::new("y", unit.clone()), Axis::new("y", unit).logarithmic()] {
                let svg = Chart { y, ..chart("Title", values) }.to_svg().unwrap();
                assert!(svg.trim_end().ends_with("</svg>") && !svg.contains("NaN"), "{svg}");
            }
        }
    }
}

#[test]
fn the_finest_map_shows_each_of_a_hundred_activities() {
    let html = page(vec![Block::Map(flow((0..100).map(|step| format!("Step {step}"))))]);
    let finest = html.rsplit("data-caption=").next().unwrap();
    assert!(finest.starts_with("\"100 of 100 activities"), "{}", &finest[..80]);
    assert_eq!(finest.matches("class=\"step ").count(), 100);
}

#[test]
fn a_page_of_very_many_people_stays_under_five_megabytes() {
    let row = |person: usize| {
        let figures = (person < 1000).then(|| Figure::Chart(chart("Pace", &[3.0; 20])));
        Row {
            cells: vec![Cell::text(format!("Clerk {person}"))],
            text: vec![],
            figures: figures.into_iter().collect(),
        }
    };
    let html = page(vec![Block::Table(Table::new("People", ["Name"], (0..6000).map(row)))]);
    assert!(html.len() < 5_000_000, "{}", html.len());
    assert!(html.contains("of 6000 rows") && html.contains("rows open"));
    assert!(html.contains("Clerk 499</button>"));
}
