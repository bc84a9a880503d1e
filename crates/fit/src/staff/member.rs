//! A resource as the model holds it, and the ways in which a log can understate what it manages.

use flowtwin_model::{Calendar, DailyLimit, OtherWork, Period, Resource, Speed, TimeOff};

use crate::duty::{Attendance, Roster};
use crate::local_time::{date, timestamp};
use crate::week::OpenHours;

/// Each step includes those before it, and goes further from what the log shows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum ExtraCapacity {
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

impl ExtraCapacity {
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
                "are there until they leave, as the log cannot tell absence from having nothing to do".into()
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
    pub other_work: Option<OtherWork>,
    pub daily_limit: Option<DailyLimit>,
    pub time_off: Option<TimeOff>,
}

impl Member {
    /// The resource, whose calendar is still to be named, and that calendar unless it is always open.
    pub fn resource(
        &self,
        extra: ExtraCapacity,
        process_hours: &OpenHours,
        holidays: &[i64],
    ) -> (Resource, Option<Calendar>) {
        let shifts = match extra {
            _ if extra >= ExtraCapacity::LongerHours => process_hours.shifts(|_| 1.0),
            _ if extra >= ExtraCapacity::FullCover => self.attendance.shifts(&self.roster, 1.0),
            ExtraCapacity::SomeCover => self.attendance.shifts(&self.roster, 0.5),
            _ => self.attendance.shifts(&self.roster, 0.0),
        };
        let always = holidays.is_empty() && shifts == OpenHours::ALWAYS.shifts(|_| 1.0);
        let dated = Some(&self.attendance).filter(|_| extra < ExtraCapacity::Tenure);
        let period = |&(from, until): &(i64, i64)| Period { from: timestamp(from), until: timestamp(until) };
        let resource = Resource {
            roles: vec![self.role.clone()],
            at_shift_end: if always { Default::default() } else { self.roster.at_shift_end },
            capacity: match extra {
                ExtraCapacity::None => self.capacity.0,
                ExtraCapacity::Unrecorded(times) => self.capacity.1.saturating_mul(1 << times),
                _ => self.capacity.1,
            },
            joins: dated.and_then(|dated| dated.joins).map(timestamp),
            leaves: self.attendance.leaves.map(timestamp),
            absences: dated.iter().flat_map(|dated| &dated.absences).map(period).collect(),
            chunks: self.roster.chunks.filter(|_| !extra.is_assumed()),
            other_work: self.other_work,
            daily_limit: self.daily_limit.filter(|_| !extra.is_assumed()),
            time_off: dated.and(self.time_off),
            speed: self.speed.clone(),
            ..Resource::default()
        };
        (
            resource,
            (!always).then(|| Calendar { shifts, holidays: holidays.iter().copied().map(date).collect() }),
        )
    }
}
