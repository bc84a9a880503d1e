//! A heat map of the hours of the week.

use serde::{Serialize, Serializer};

const LEVELS: usize = 6;

#[derive(Debug, Clone)]
pub struct Week {
    pub title: String,
    /// 168 values, from Monday at midnight.
    pub hours: Vec<f64>,
    /// The value of the darkest shade, and how to write it. Maps that are compared share it.
    pub highest: f64,
    pub highest_text: String,
    /// A position in the charts' palette: 0 or 1.
    pub colour: usize,
}

impl Week {
    /// One SVG path for each shade, in units of an hour across and a day down.
    fn shades(&self) -> Vec<String> {
        let level = |value: &f64| ((value / self.highest * LEVELS as f64).ceil() as usize).min(LEVELS);
        let mut paths = vec![String::new(); LEVELS + 1];
        for (day, hours) in self.hours.chunks(24).take(7).enumerate() {
            let mut hour = 0;
            for run in hours.chunk_by(|a, b| level(a) == level(b)) {
                paths[level(&run[0])] += &format!("M{hour} {day}.5h{}", run.len());
                hour += run.len();
            }
        }
        paths.split_off(1)
    }
}

impl Serialize for Week {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Drawn<'a> {
            title: &'a str,
            highest: &'a str,
            colour: usize,
            shades: Vec<String>,
        }
        Drawn { title: &self.title, highest: &self.highest_text, colour: self.colour, shades: self.shades() }
            .serialize(serializer)
    }
}
