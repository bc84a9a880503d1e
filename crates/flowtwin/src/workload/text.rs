//! The analysis on the terminal.

use flowtwin_fit::workload::{Analysis, Regression};
use flowtwin_model::units::{MISSING, count, duration};

use super::words;
use crate::terminal::{BOLD, Table, printable, styled};

const MOST_ROWS: usize = 60;

pub fn text(analysis: &Analysis) -> String {
    let findings = words::by_interest(analysis);
    let (noun, shown) = (
        words::noun(analysis.by),
        findings.iter().filter(|finding| words::is_judged(finding)).take(MOST_ROWS),
    );
    let mut verdicts = Table::new([
        noun,
        "items",
        "with a longer queue",
        "service time per item",
        "queue seen",
        "when busier",
    ])
    .left(2)
    .left(3)
    .left(5);
    let mut plain = Table::new([noun, "service on queue", "r", "R²", "p", "on how busy", "r", "R²", "p"]);
    for finding in shown {
        let (queue, items) = (&finding.queue, count(finding.items as u64));
        verdicts.row([
            &finding.name,
            &items,
            &words::verdict(queue),
            &words::size(queue),
            &words::seen(queue),
            &words::verdict(&finding.how_busy),
        ]);
    }
    for finding in findings.iter().take(MOST_ROWS) {
        let fits = [finding.plain.service_on_queue, finding.plain.service_on_how_busy];
        plain.row([finding.name.clone()].into_iter().chain(fits.into_iter().flat_map(cells)));
    }
    let rest = if findings.len() > MOST_ROWS {
        format!("the other {} and ", findings.len() - MOST_ROWS)
    } else {
        String::new()
    };
    let plain = (!plain.is_empty()).then(|| {
        format!(
            "{}\n{plain}\n--json and -o also give {rest}the regressions of waiting time.",
            styled(BOLD, "Plain regressions, which hold nothing equal and often mislead")
        )
    });
    let conclusion = [words::details(analysis), words::caveats(analysis)].concat().join("\n");
    let conclusion = format!("{}\n{}", styled(BOLD, words::headline(analysis)), printable(&conclusion));
    plain
        .into_iter()
        .chain((!verdicts.is_empty()).then(|| format!("{}\n{verdicts}", styled(BOLD, "Verdicts"))))
        .chain([conclusion])
        .collect::<Vec<_>>()
        .join("\n\n")
}

fn cells(fit: Option<Regression>) -> [String; 4] {
    fit.map_or([MISSING; 4].map(String::from), |fit| {
        [duration(fit.slope), format!("{:.2}", fit.r), format!("{:.2}", fit.r_squared), words::p_value(fit.p)]
    })
}
