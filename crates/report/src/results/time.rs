//! The section on where the time goes.

use crate::{Bar, Block, Section};
use flowtwin_model::units::duration;
use flowtwin_simulate::{ActivityKpis, Estimate, Kpis};

use flowtwin_calibrate::WaitingShares;

const PARTS: [&str; 5] = ["Service", "Resources busy", "Resources off duty", "Batching", "Outside causes"];
const MOST_ACTIVITIES: usize = 15;

pub(super) fn section(kpis: &Kpis<Estimate>, shares: &WaitingShares) -> Section {
    let per_case = |own: &ActivityKpis<Estimate>| {
        let means = [
            own.service_time,
            own.waiting_busy,
            own.waiting_off_duty,
            own.waiting_batch,
            own.waiting_outside,
        ];
        means.map(|time| (time.mean * own.items.mean / kpis.cases.mean).max(0.0))
    };
    let total = |parts: &[f64; 5]| parts.iter().sum::<f64>();
    let mut activities: Vec<_> = kpis
        .activities
        .iter()
        .map(|(name, own)| (name.as_str(), per_case(own)))
        .filter(|own| total(&own.1) > 0.0)
        .collect();
    activities.sort_by(|a, b| total(&b.1).total_cmp(&total(&a.1)));
    let whole: [f64; 5] = std::array::from_fn(|part| activities.iter().map(|own| own.1[part]).sum());
    let bars = |title: &str, rows: &[(&str, [f64; 5])]| {
        let longest = rows.iter().map(|row| total(&row.1)).fold(f64::MIN_POSITIVE, f64::max);
        let bar = |(label, parts): &(&str, [f64; 5])| Bar {
            label: (*label).to_owned(),
            total: duration(total(parts)),
            parts: parts.iter().map(|&time| (time / longest, duration(time))).collect(),
        };
        Block::Bars {
            title: title.into(),
            parts: PARTS.map(String::from).into(),
            bars: rows.iter().map(bar).collect(),
        }
    };
    let text = format!(
        "In the model, waiting has these causes: {}. More staff shortens only the waiting for busy resources, and longer \
         hours that for resources off duty. Work on parallel branches is added up, so the total can exceed the flow time.",
        shares.words()
    );
    let title = if activities.len() > MOST_ACTIVITIES {
        format!("The {MOST_ACTIVITIES} activities that take most of it")
    } else {
        "By activity".into()
    };
    activities.truncate(MOST_ACTIVITIES);
    let blocks = vec![
        Block::Text(text),
        bars("The time of an average case", &[("All activities", whole)]),
        bars(&title, &activities),
    ];
    Section { id: "time", title: "Where the time goes".into(), blocks }
}
