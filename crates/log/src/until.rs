//! A log as it stood at an earlier moment.

use crate::{Attribute, Import, Micros, OpenCases, OpenItem, WorkItem};

impl Import {
    /// What an export at that moment would have held, with missing times estimated from that alone. The
    /// summary stays that of the whole log.
    pub fn until(&self, at: Micros) -> Self {
        let (whole, never_ended) = (&self.log, &self.open_cases);
        let mut past = self.clone();
        past.log = whole.filter(|item| item.end <= at);
        past.log.open_items.clear();
        past.log.other_work.retain(|work| work.end <= at);
        past.log.estimate_again();

        let unended = whole
            .items
            .iter()
            .filter(|item| item.end > at)
            .map(as_open)
            .chain(whole.open_items.iter().copied());
        let first_never_ended = whole.cases.len() as u32;
        let others =
            never_ended.items.iter().map(|item| OpenItem { case: first_never_ended + item.case, ..*item });
        let mut open: Vec<OpenItem> = unended.chain(others).filter_map(|item| seen_at(item, at)).collect();
        open.sort_by_key(|item| item.case);

        let ids: Vec<&String> = whole.cases.iter().map(|case| &case.id).chain(&never_ended.ids).collect();
        let numbers: rustc_hash::FxHashMap<&String, u32> =
            past.log.cases.iter().map(|case| &case.id).zip(0..).collect();
        let (mut in_log, mut apart, mut rows) = (Vec::new(), OpenCases::default(), Vec::new());
        for items in open.chunk_by(|a, b| a.case == b.case) {
            let row = items[0].case as usize;
            let (list, case) = match numbers.get(ids[row]) {
                Some(&case) => (&mut in_log, case),
                None => {
                    apart.ids.push(ids[row].clone());
                    rows.push(row);
                    (&mut apart.items, rows.len() as u32 - 1)
                }
            };
            list.extend(items.iter().map(|item| OpenItem { case, ..*item }));
        }
        in_log.sort_by_key(|item| item.case);
        let of_rows = |(number, own): (usize, &Attribute)| {
            let others = never_ended.attributes.get(number).unwrap_or(own);
            Attribute { name: own.name.clone(), values: own.values.followed_by(&others.values).select(&rows) }
        };
        apart.attributes = whole.case_attributes.iter().enumerate().map(of_rows).collect();
        (past.log.open_items, past.open_cases) = (in_log, apart);
        past
    }
}

fn as_open(item: &WorkItem) -> OpenItem {
    OpenItem {
        case: item.case,
        activity: item.activity,
        resource: item.resource,
        enabled: (!item.enabled_estimated).then_some(item.enabled),
        start: (!item.start_estimated).then_some(item.start),
    }
}

fn seen_at(item: OpenItem, at: Micros) -> Option<OpenItem> {
    let [enabled, start] = [item.enabled, item.start].map(|time| time.filter(|&time| time <= at));
    enabled.or(start)?;
    Some(OpenItem { enabled, start, resource: item.resource.filter(|_| start.is_some()), ..item })
}
