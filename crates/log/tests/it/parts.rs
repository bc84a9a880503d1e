//! One log in several files or sheets.

use flowtwin_log::{ReadOptions, read_all};

use crate::claims::{assert_is, assert_noted, assert_reads, claims, fill, table_of};
use crate::forms::{workbook, zipped};
use crate::reading::{assert_refused, read};

/// The second has its columns in another order, and only dates that read either way.
fn months() -> [String; 2] {
    let (february, march): (Vec<_>, Vec<_>) = claims().into_iter().partition(|work| work.end.month() == 2);
    [
        table_of(&february, "case,activity,user,time", |work| {
            fill("{case},{activity},{person},{end:%m/%d/%Y %R}", work)
        }),
        table_of(&march, "Time,Case,Activity,User", |work| {
            fill("{end:%m/%d/%Y %R},{case},{activity},{person}", work)
        }),
    ]
}

#[test]
fn the_like_files_of_an_archive() {
    let [february, march] = months();
    let files = [
        ("02.csv", &*february),
        ("staff.csv", "name,team\nAda,A\n"),
        ("03.csv", &march),
        ("readme.txt", "Hello"),
    ];
    assert_noted(&assert_reads(zipped(&files), "people"), "skipped: \"staff.csv\"");
    let faulty = zipped(&[("02.csv", &february), ("03.csv", &format!("{march}03/05/2024 09:00,,Pay,Ada\n"))]);
    assert_noted(&read(faulty), &format!("(first at line {} of 03.csv)", march.lines().count() + 1));
    let broken = zipped(&[("02.csv", &february), ("03.csv", &march.replacen("\n", "\nsoon,1,Pay,Ada\n", 1))]);
    assert_refused(broken, &ReadOptions::default(), "log/03.csv, line 2");
    let two_logs =
        zipped(&[("02.csv", &february), ("other.csv", "ticket,step,when,date\n1,A,x,2024-01-01\n")]);
    assert_refused(two_logs, &ReadOptions::default(), "--part");
}

#[test]
fn several_files_or_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["02.csv", "03.csv"].map(|name| folder.path().join(name));
    paths.iter().zip(months()).for_each(|(path, text)| std::fs::write(path, text).unwrap());
    for paths in [&paths[..], &[folder.path().into()]] {
        assert_is(&read_all(paths, &ReadOptions::default()).unwrap().0, &claims(), "people");
    }
    std::fs::write(&paths[1], "name,team\nAda,A\n").unwrap();
    let error = read_all(&paths, &ReadOptions::default()).unwrap_err();
    assert!(error.file == paths[1] && error.to_string().contains("not like"), "{error}");
}

#[test]
fn the_like_sheets_of_a_workbook_and_merged_cells() {
    let sheet = |text: &str| {
        let cell = |text: &str| format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>");
        format!(
            "<sheetData>{}</sheetData>",
            String::from_iter(
                text.lines()
                    .map(|line| format!("<row>{}</row>", String::from_iter(line.split(',').map(cell))))
            )
        )
    };
    let [february, march] = months().map(|text| sheet(&text));
    assert_reads(workbook(&[&sheet("Notes\nNone"), &february, &march]), "people");

    let merged = sheet(
        "case,activity,user,time\n1,A,Ada,2024-01-01 09:00\n,B,,2024-01-01 10:00\n2,A,,2024-01-01 11:00",
    ) + "<mergeCells><mergeCell ref=\"A2:A3\"/><mergeCell ref=\"C2:C3\"/></mergeCells>";
    let summary = read(workbook(&[&merged])).summary;
    assert_eq!((summary.cases, summary.work_items, summary.items_without_resource), (2, 3, 1));
}
