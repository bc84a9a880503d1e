//! A log from and to a polars frame.

use flowtwin_log::{Filters, ReadOptions, read_frame};
use polars_core::df;
use polars_core::prelude::DataType;

use crate::reading::items;

#[test]
fn a_frame_is_read_filtered_and_given_back_with_readable_columns() {
    let frame = df!(
        "Ticket" => [7, 7, 8],
        "Step" => ["Open", "Close", "Open"],
        "Agent" => [Some("Ada"), None, Some("Ben")],
        "Start" => ["2024-03-01 09:00", "2024-03-01 10:00", "2024-03-01 11:00"],
        "End" => ["2024-03-01 09:10", "2024-03-01 10:20", "2024-03-01 11:30"],
        "amount" => [5.5, 5.5, 1.0],
    )
    .unwrap();
    let filters = Filters { conditions: vec!["amount > 2".into()], ..Filters::default() };
    let import = read_frame("frame", &frame, &ReadOptions { filters, ..ReadOptions::default() }).unwrap();
    assert_eq!(items(&import.log), ["7 Open Ada 09:00 09:10", "7 Close - 10:00 10:20"]);

    let back = import.to_frame().unwrap();
    let texts = |name| Vec::from_iter(back.column(name).unwrap().str().unwrap().iter());
    assert_eq!(texts("activity"), [Some("Open"), Some("Close")]);
    assert_eq!(texts("resource"), [Some("Ada"), None]);
    assert!(matches!(back.column("end_time").unwrap().dtype(), DataType::Datetime(_, Some(_))));
    assert_eq!(back.column("case:amount").unwrap().f64().unwrap().get(1), Some(5.5));
    assert_eq!(read_frame("frame", &back, &ReadOptions::default()).unwrap().log.items, import.log.items);
}
