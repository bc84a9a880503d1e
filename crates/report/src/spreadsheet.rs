//! CSV for people who will open it in a spreadsheet.

/// A cell that a spreadsheet would take for a formula gets a leading apostrophe. Numbers are left alone.
pub fn spreadsheet_csv(
    header: impl IntoIterator<Item = impl AsRef<str>>,
    rows: impl IntoIterator<Item = impl IntoIterator<Item = impl AsRef<str>>>,
) -> Result<Vec<u8>, crate::Error> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header.into_iter().map(|cell| inert(cell.as_ref())))?;
    for row in rows {
        writer.write_record(row.into_iter().map(|cell| inert(cell.as_ref())))?;
    }
    Ok(writer.into_inner().map_err(|error| csv::Error::from(error.into_error()))?)
}

fn inert(cell: &str) -> String {
    let starts_formula =
        cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    let is_number = cell.parse::<f64>().is_ok_and(f64::is_finite);
    if starts_formula && !is_number { format!("'{cell}") } else { cell.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_become_text_and_numbers_stay() {
        let csv = spreadsheet_csv(["name", "slope"], [["=1+1", "-0.5"], ["@a,b", "-1+2"]]).unwrap();
        assert_eq!(String::from_utf8(csv).unwrap(), "name,slope\n'=1+1,-0.5\n\"'@a,b\",'-1+2\n");
    }
}
