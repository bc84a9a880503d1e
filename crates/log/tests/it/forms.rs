//! The same table, saved in other ways.

use std::io::Write;

use flowtwin_log::{ColumnNames, ReadOptions, Value};

use crate::reading::{items, read, read_with};

const TABLE: &str = "case_id,activity,resource,start_time,end_time,amount
1,Prüfen,Zoë,2024-03-25 09:00,2024-03-25 09:30,1.5
1,Zahlen,Jo,2024-03-25 10:00,2024-03-25 10:05,1.5
2,Prüfen,Zoë,2024-03-25 09:30,2024-03-25 09:45,20.25
";

#[track_caller]
fn assert_is_the_table(bytes: impl AsRef<[u8]>) {
    let log = read(bytes).log;
    assert_eq!(
        items(&log),
        ["1 Prüfen Zoë 09:00 09:30", "1 Zahlen Jo 10:00 10:05", "2 Prüfen Zoë 09:30 09:45"]
    );
    let amounts = log.case_attributes.iter().chain(&log.item_attributes).next().unwrap();
    assert_eq!(amounts.values.get(0), Some(Value::Number(1.5)));
}

#[test]
fn encodings() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    let marked = format!("\u{feff}{TABLE}");
    assert_is_the_table(&marked);
    assert_is_the_table(utf16(&marked, u16::to_le_bytes));
    assert_is_the_table(utf16(&marked, u16::to_be_bytes));
    assert_is_the_table(utf16(TABLE, u16::to_le_bytes));
    assert_is_the_table(encoding_rs::WINDOWS_1252.encode(TABLE).0);
}

#[test]
fn delimiters_line_ends_and_decimal_commas() {
    assert_is_the_table(TABLE.replace(',', "\t"));
    assert_is_the_table(TABLE.replace(',', ";").replace('.', ","));
    assert_is_the_table(TABLE.replace('\n', "\r\n"));
    assert_is_the_table(TABLE.replace('\n', "\r"));
}

#[test]
fn a_title_empty_rows_and_rows_in_any_order() {
    assert_is_the_table(format!("Export of 25 March\n\n{}", TABLE.replace("\n2,", "\n\n,,,,,\n2,")));
    let lines = Vec::from_iter(TABLE.lines());
    assert_is_the_table([0, 3, 2, 1].map(|line| lines[line]).join("\n"));
}

#[test]
fn headers_in_any_case_or_named_by_flags() {
    let body = TABLE.split_once('\n').unwrap().1;
    assert_is_the_table(format!(
        " Case ID ,ACTIVITY,Resource,Start Timestamp,Complete Timestamp,Amount\n{body}"
    ));
    assert_is_the_table(format!(
        "case:concept:name,concept:name,org:resource,start_timestamp,time:timestamp,x\n{body}"
    ));
    let name = |name: &str| Some(name.to_owned());
    let columns = ColumnNames {
        case: name("b"),
        activity: name("c"),
        resource: name(""),
        start: name("d"),
        end: name("e"),
        ..ColumnNames::default()
    };
    let log =
        read_with(format!("a,b,c,d,e,f\n{body}"), &ReadOptions { columns, ..ReadOptions::default() }).log;
    assert_eq!(items(&log)[0], "Prüfen Zoë - 09:00 09:30");
}

#[test]
fn gzip_and_zip() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(TABLE.as_bytes()).unwrap();
    assert_is_the_table(gzip.finish().unwrap());
    assert_is_the_table(zipped(&[("logs/export.csv", TABLE)]));
}

pub fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn an_excel_workbook_with_its_own_dates() {
    let cell = |text: &str| match (text.parse::<f64>(), text.split_once(' ')) {
        (Ok(number), _) => format!("<c><v>{number}</v></c>"),
        (_, Some((_, time))) => {
            let minutes = time.split(':').fold(0.0, |sum, part| sum * 60.0 + part.parse::<f64>().unwrap());
            format!("<c s=\"1\"><v>{}</v></c>", 45_376.0 + minutes / 1440.0)
        }
        _ => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let rows: String = TABLE
        .lines()
        .map(|line| format!("<row>{}</row>", String::from_iter(line.split(',').map(cell))))
        .collect();
    assert_is_the_table(workbook(&[&format!("<sheetData>{rows}</sheetData>")]));
}

/// Each sheet is the content of its `worksheet` element. Style 1 is that of dates.
pub fn workbook(sheets: &[&str]) -> Vec<u8> {
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let each = |line: &dyn Fn(usize) -> String| String::from_iter((1..=sheets.len()).map(line));
    let listed =
        each(&|number| format!("<sheet name=\"Sheet {number}\" sheetId=\"{number}\" r:id=\"s{number}\"/>"));
    let linked = each(&|number| {
        format!(
            "<Relationship Id=\"s{number}\" Type=\"{kinds}/worksheet\" Target=\"worksheets/sheet{number}.xml\"/>"
        )
    });
    let mut files = Vec::from(
        [
            ("[Content_Types].xml", "<Types/>".into()),
            ("_rels/.rels", format!("<Relationships><Relationship Id=\"r\" Type=\"{kinds}/officeDocument\" Target=\"xl/workbook.xml\"/></Relationships>")),
            ("xl/workbook.xml", format!("<workbook xmlns:r=\"{kinds}\"><sheets>{listed}</sheets></workbook>")),
            ("xl/_rels/workbook.xml.rels", format!("<Relationships>{linked}</Relationships>")),
            ("xl/styles.xml", "<styleSheet><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"22\"/></cellXfs></styleSheet>".into()),
        ]
        .map(|(name, text)| (name.to_owned(), text)),
    );
    files.extend((1..).zip(sheets).map(|(number, sheet)| {
        (format!("xl/worksheets/sheet{number}.xml"), format!("<worksheet>{sheet}</worksheet>"))
    }));
    zipped(&Vec::from_iter(files.iter().map(|(name, text)| (&**name, &**text))))
}

#[test]
fn ids_are_text_and_no_activity_is_special() {
    let rows =
        ["NA", "1", "007", "7"].map(|id| format!("{id},Start,2024-01-01 09:00\n{id},End,2024-01-01 10:00\n"));
    let log = read(format!("case,activity,timestamp\n{}", rows.concat())).log;
    assert_eq!(Vec::from_iter(log.cases.iter().map(|case| &*case.id)), ["1", "7", "NA", "007"]);
    assert_eq!((log.items.len(), &log.activities[..]), (8, &["End".to_owned(), "Start".to_owned()][..]));
}

#[test]
fn pseudonyms_replace_names_wherever_they_stand() {
    let mut import = read(TABLE.replace("amount", "signed").replace("1.5", "Jo").replace("20.25", "nobody"));
    import.pseudonymise();
    assert_eq!(items(&import.log)[..2], ["1 Prüfen Person 1 09:00 09:30", "1 Zahlen Person 2 10:00 10:05"]);
    assert!(!format!("{:?}", import.log).contains("\"Jo\""));
}

#[test]
fn a_stray_text_among_numbers_is_named() {
    let row = |case: u32| {
        format!(
            "{case},Pay,2024-03-01 09:00,{}\n",
            if case == 7 { "#DIV/0!".into() } else { (case * 11).to_string() }
        )
    };
    let summary =
        read("case,activity,time,amount\n".to_owned() + &String::from_iter((1..30).map(row))).summary;
    assert!(
        summary.warnings().iter().any(|note| note.contains("amount") && note.contains("#DIV/0!")),
        "{summary:?}"
    );
}
