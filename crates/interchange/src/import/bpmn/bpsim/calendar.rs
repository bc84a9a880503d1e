//! BPSim's calendars, which are iCalendar events. Those that repeat each day or week can be read.

use flowtwin_model::{Calendar, Shift, TimeOfDay, Weekday};
use jiff::civil::DateTime;

use crate::literal::iso_duration;

const DAY: usize = 24 * 60;
pub(super) const WEEK: usize = 7 * DAY;
const DAYS: [&str; 7] = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"];

#[derive(Debug)]
pub(super) struct Week {
    /// Whether each minute from Monday 00:00 on belongs to the calendar.
    pub minutes: Vec<bool>,
    pub zone: Option<String>,
    /// It has an end, exceptions or other events, which are left out.
    pub is_simplified: bool,
}

impl Week {
    /// `None` if no event repeats daily or weekly.
    pub fn read(text: &str) -> Option<Self> {
        let mut week = Self { minutes: vec![false; WEEK], zone: None, is_simplified: false };
        for event in text.split("BEGIN:VEVENT").skip(1).filter_map(|rest| rest.split("END:VEVENT").next()) {
            week.is_simplified |= week.add(event).is_none();
        }
        week.minutes.contains(&true).then_some(week)
    }

    fn add(&mut self, event: &str) -> Option<()> {
        // Some editors keep the whole calendar on one line.
        let lines: Vec<_> = if event.trim().contains('\n') {
            event.lines().collect()
        } else {
            event.split_whitespace().collect()
        };
        let property = |name: &str| {
            let mut parts = lines.iter().filter_map(|line| line.trim().strip_prefix(name)?.rsplit_once(':'));
            parts.find(|(options, _)| options.is_empty() || options.starts_with(';'))
        };
        let moment = |text: &str| text.trim_end_matches('Z').parse::<DateTime>().ok();
        let (options, start) = property("DTSTART")?;
        let zone = options.split(';').find_map(|option| option.strip_prefix("TZID="));
        self.zone = self
            .zone
            .take()
            .or(zone.or(start.ends_with('Z').then_some("UTC")).map(|zone| zone.trim_matches('"').to_owned()));
        let start = moment(start)?;
        let minutes = match (property("DTEND"), property("DURATION")) {
            (Some((_, end)), _) => (moment(end)?.duration_since(start).as_secs_f64() / 60.0).round(),
            (_, Some((_, length))) => iso_duration(length)?.seconds() / 60.0,
            _ => DAY as f64,
        };
        let rule: Vec<_> = property("RRULE")?.1.split(';').filter_map(|part| part.split_once('=')).collect();
        let part = |name: &str| rule.iter().find(|part| part.0 == name).map(|part| part.1);
        let days: Vec<usize> = match (part("FREQ")?, part("BYDAY")) {
            _ if part("INTERVAL").is_some_and(|interval| interval != "1") => return None,
            ("DAILY" | "WEEKLY", Some(days)) => days
                .split(',')
                .map(|day| DAYS.iter().position(|known| *known == day))
                .collect::<Option<_>>()?,
            ("DAILY", None) => (0..7).collect(),
            ("WEEKLY", None) => vec![start.weekday().to_monday_zero_offset() as usize],
            _ => return None,
        };
        let from = start.hour() as usize * 60 + start.minute() as usize;
        for day in days {
            (0..(minutes as usize).min(WEEK))
                .for_each(|minute| self.minutes[(day * DAY + from + minute) % WEEK] = true);
        }
        let is_plain = rule.iter().all(|part| ["FREQ", "BYDAY", "INTERVAL", "WKST"].contains(&part.0));
        self.is_simplified |= !is_plain || property("EXDATE").or(property("RDATE")).is_some();
        Some(())
    }
}

/// The shifts that cover these minutes of the week.
pub(super) fn shifts(minutes: &[bool]) -> Calendar {
    let mut shifts: Vec<Shift> = Vec::new();
    let clock = |minute: usize| TimeOfDay::from_seconds(minute as u32 * 60);
    for (day, minutes) in Weekday::ALL.into_iter().zip(minutes.chunks(DAY)) {
        let mut minute = 0;
        for run in minutes.chunk_by(|a, b| a == b) {
            let (from, until) = (clock(minute), clock(minute + run.len()));
            minute += run.len();
            match shifts.iter_mut().find(|shift| (shift.from, shift.until) == (from, until)) {
                _ if run.contains(&false) => {}
                Some(shift) => shift.days.push(day),
                None => shifts.push(Shift { days: vec![day], from, until, probability: 1.0 }),
            }
        }
    }
    Calendar { shifts, ..Calendar::default() }
}
