//! A resource as the model holds it, and the ways in which a log can understate what it manages.

use flowtwin_model::{Calendar, Period, Resource, Speed};

use crate::duty::{Attendance, Roster};
use crate::local_time::{date, timestamp};
use crate::week::OpenHours;

/// Each step includes those before it, and goes further from what the log shows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relief {
    #[default]
    None,
    Multitasking,
    SomeCover,
    FullCover,
    Tenure,
    LongerHours,
    /// Capacity is doubled this many times.
    Unrecorded(u8),
}

impl Relief {
    pub fn next(self) -> Option<Self> {
        Some(match self {
            Self::None => Self::Multitasking,
            Self::Multitasking => Self::SomeCover,
            Self::SomeCover => Self::FullCover,
            Self::FullCover => Self::Tenure,
            Self::Tenure => Self::LongerHours,
            Self::LongerHours => Self::Unrecorded(1),
            Self::Unrecorded(times @ ..6) => Self::Unrecorded(times + 1),
            Self::Unrecorded(_) => return None,
        })
    }

    /// Whether it gives capacity that the log never showed.
    pub fn is_assumed(self) -> bool {
        self >= Self::LongerHours
    }

    /// Completes "so its resources ...".
    pub fn description(self) -> String {
        match self {
            Self::None => "are as observed".into(),
            Self::Multitasking => "may have as many items in hand as they had at their busiest".into(),
            Self::SomeCover => {
                "miss half as many shifts as observed, as people come in when work waits".into()
            }
            Self::FullCover => {
                "attend all the shifts in which they were seen, as people come in when work waits".into()
            }
            Self::Tenure => {
                "are there throughout, as the log cannot tell leave from having nothing to do".into()
            }
            Self::LongerHours => "work all the hours in which the process runs".into(),
            Self::Unrecorded(times) => format!(
                "may have {} times as many items in hand as observed; their recorded times must include waiting",
                1_u32 << times
            ),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Member {
    pub role: String,
    pub roster: Roster,
    pub attendance: Attendance,
    pub capacity: (u32, u32),
    pub speed: Vec<Speed>,
}

impl Member {
    /// The resource, whose calendar is still to be named, and that calendar unless it is always open.
    pub fn resource(
        &self,
        relief: Relief,
        process_hours: &OpenHours,
        holidays: &[i64],
    ) -> (Resource, Option<Calendar>) {
        let shifts = match relief {
            _ if relief >= Relief::LongerHours => process_hours.shifts(|_| 1.0),
            _ if relief >= Relief::FullCover => self.attendance.shifts(&self.roster, 1.0),
            Relief::SomeCover => self.attendance.shifts(&self.roster, 0.5),
            _ => self.attendance.shifts(&self.roster, 0.0),
        };
        let always = holidays.is_empty() && shifts == OpenHours::ALWAYS.shifts(|_| 1.0);
        let dated = Some(&self.attendance).filter(|_| relief < Relief::Tenure);
        let period = |&(from, until): &(i64, i64)| Period { from: timestamp(from), until: timestamp(until) };
        let resource = Resource {
            roles: vec![self.role.clone()],
            at_shift_end: if always { Default::default() } else { self.roster.at_shift_end },
            capacity: match relief {
                Relief::None => self.capacity.0,
                Relief::Unrecorded(times) => self.capacity.1.saturating_mul(1 << times),
                _ => self.capacity.1,
            },
            joins: dated.and_then(|dated| dated.joins).map(timestamp),
            leaves: dated.and_then(|dated| dated.leaves).map(timestamp),
            absences: dated.iter().flat_map(|dated| &dated.absences).map(period).collect(),
            chunks: self.roster.chunks.filter(|_| !relief.is_assumed()),
            speed: self.speed.clone(),
            ..Resource::default()
        };
        (
            resource,
            (!always).then(|| Calendar { shifts, holidays: holidays.iter().copied().map(date).collect() }),
        )
    }
}
