//! Activities, the individual resources, and who can do what.

use std::ops::Range;
use std::sync::Arc;

use flowtwin_model::{
    self as model, Allocation, Batch, DailyLimit, Discipline, Error, Formula, OtherWork, Sampler,
    SetupBefore, ShiftEnd, Speed, WorkloadMeasure,
};

use super::{Circumstances, Compiler};
use crate::Micros;
use crate::time::{Levels, Roster, Shifts, Slots, WeeklyPace, micros};

#[derive(Debug)]
pub(crate) struct Activity {
    /// The model's activity. Each separate queue is an activity of its own here, after all of the model's.
    pub number: usize,
    /// The tests of its separate queues, with their places in the list.
    pub queues: Vec<(Formula, usize)>,
    /// The resources of which one must join in.
    pub partners: Vec<usize>,
    pub service: Sampler,
    pub setup: Option<(Sampler, SetupBefore)>,
    /// Those of performers that have their own.
    pub own_services: Vec<Sampler>,
    pub outside_waits: Vec<(Circumstances, Sampler)>,
    pub outside_pace: Option<WeeklyPace>,
    pub outside_levels: Levels,
    /// In seconds.
    pub outside_limit: Option<f64>,
    pub outside_fading: f64,
    pub allocation: Allocation,
    pub stays_with_case: bool,
    pub order: Order,
    pub batch: Option<Batch>,
    pub cost: f64,
    pub skipped: bool,
    /// Empty if it needs nobody.
    pub performers: Range<usize>,
    pub greatest_share: f64,
    /// The shares of its performers, added up one by one.
    pub summed_shares: Vec<f64>,
    pub has_chunks: bool,
    /// Whether a free performer surely starts an item that it is given.
    pub starts_surely: bool,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Order {
    Fcfs,
    Lcfs,
    Random,
    ShortestFirst,
    Priority(Formula),
}

#[derive(Debug, Default)]
pub(crate) struct Staff {
    pub resources: Vec<Resource>,
    pub performers: Vec<Performer>,
}

#[derive(Debug)]
pub(crate) struct Terms {
    pub roster: Roster,
    /// These take the place of the roster's shifts.
    pub slots: Option<Slots>,
    pub pauses: bool,
    pub capacity: u32,
    pub chunks: Option<Chunks>,
    pub other_work: Option<OtherWork>,
    pub daily_limit: Option<DailyLimit>,
    /// The mean time on duty of a day that has any, in seconds.
    pub working_day: f64,
    pub speed: Vec<Speed>,
    /// How long completions matter to its speed.
    pub memory: Option<Micros>,
    pub cost_per_hour: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Chunks {
    pub per_horizon: u32,
    pub length: Micros,
    pub horizon: Micros,
}

#[derive(Debug)]
pub(crate) struct Resource {
    /// Shared by the individuals that one resource of the model stands for.
    pub terms: Arc<Terms>,
    /// In the order of their activities.
    pub performers: Vec<usize>,
    /// The activities that may need it as a partner.
    pub joins_in: Vec<usize>,
}

/// One resource's part in one activity.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Performer {
    pub resource: usize,
    pub activity: usize,
    pub own_service: Option<usize>,
    pub service_factor: f64,
    /// In seconds.
    pub mean_service: f64,
    pub share: f64,
}

impl Terms {
    #[inline]
    pub fn has_habits(&self) -> bool {
        self.other_work.is_some() || self.daily_limit.is_some()
    }
}

impl Staff {
    #[inline]
    pub fn terms_of(&self, resource: usize) -> &Terms {
        &self.resources[resource].terms
    }

    pub fn performer(&self, resource: usize, activity: usize) -> Option<usize> {
        let performers = &self.resources[resource].performers;
        performers
            .binary_search_by_key(&activity, |&performer| self.performers[performer].activity)
            .ok()
            .map(|found| performers[found])
    }
}

impl Activity {
    #[inline]
    pub fn service_of(&self, performer: Option<&Performer>) -> (&Sampler, f64) {
        let own = performer.and_then(|performer| self.own_services.get(performer.own_service?));
        (own.unwrap_or(&self.service), performer.map_or(1.0, |performer| performer.service_factor))
    }
}

impl Compiler<'_> {
    pub fn work(&self) -> Result<(Vec<Activity>, Staff), Error> {
        let (mut staff, mut resources_of) = (Staff::default(), Vec::new());
        for resource in self.model.resources.values() {
            let terms = Arc::new(self.terms(resource)?);
            let first = staff.resources.len();
            staff.resources.extend((0..resource.count).map(|_| Resource {
                terms: terms.clone(),
                performers: Vec::new(),
                joins_in: Vec::new(),
            }));
            resources_of.push(first..staff.resources.len());
        }
        let mut work = Vec::new();
        for (number, activity) in self.model.activities.values().enumerate() {
            work.push(self.activity((number, number), activity, None, &resources_of, &mut staff)?);
        }
        for (number, activity) in self.model.activities.values().enumerate() {
            for (name, test) in &activity.queues {
                let place = work.len();
                work.push(self.activity((number, place), activity, Some(name), &resources_of, &mut staff)?);
                work[number].queues.push((self.formula(test)?, place));
            }
        }
        Ok((work, staff))
    }

    fn terms(&self, resource: &model::Resource) -> Result<Terms, Error> {
        let chunks = |chunks: model::Chunks| {
            let per_horizon = chunks.per_horizon().map_err(|cause| Error::new("chunks", cause))?;
            Ok(Chunks {
                per_horizon,
                length: micros(chunks.chunk.seconds()),
                horizon: micros(chunks.horizon.seconds()),
            })
        };
        let memory = |speed: &Speed| match speed.measure {
            WorkloadMeasure::HowBusy(horizon) => Some(micros(horizon.seconds())),
            WorkloadMeasure::QueueLength => None,
        };
        let calendar = resource.calendar.as_ref().and_then(|name| self.model.calendars.get(name));
        let slots = (calendar.zip(resource.attendance_slot))
            .map(|(calendar, slot)| Slots { shifts: Shifts::new(calendar), length: micros(slot.seconds()) });
        let roster = Roster::new(resource, calendar);
        Ok(Terms {
            working_day: roster.mean_working_day(),
            roster: if slots.is_some() { Roster::new(resource, None) } else { roster },
            slots,
            other_work: resource.other_work,
            daily_limit: resource.daily_limit,
            pauses: resource.at_shift_end == ShiftEnd::Pause,
            capacity: resource.capacity,
            chunks: resource.chunks.map(chunks).transpose()?,
            speed: resource.speed.clone(),
            memory: resource.speed.iter().filter_map(memory).max(),
            cost_per_hour: resource.cost_per_hour,
        })
    }

    fn activity(
        &self,
        (number, place): (usize, usize),
        activity: &model::Activity,
        queue: Option<&String>,
        resources_of: &[Range<usize>],
        staff: &mut Staff,
    ) -> Result<Activity, Error> {
        let (first, mut own_services) = (staff.performers.len(), Vec::new());
        let common = self.sampler(&activity.service)?;
        let serves = |own: &model::Performer| {
            own.queues.is_empty() || queue.is_none_or(|name| own.queues.contains(name))
        };
        for (resource, performer) in self.model.performers(activity).filter(|(_, own)| own.is_none_or(serves))
        {
            let service = performer.and_then(|performer| performer.service.as_ref());
            let own_service = service.map(|_| own_services.len());
            own_services.extend(service.map(|service| self.sampler(service)).transpose()?);
            let (service_factor, share) = performer.map_or((1.0, 1.0), |own| (own.service_factor, own.share));
            let mean_service =
                service_factor * own_service.and_then(|own| own_services.get(own)).unwrap_or(&common).mean();
            for resource in resources_of[resource].clone() {
                staff.resources[resource].performers.push(staff.performers.len());
                staff.performers.push(Performer {
                    resource,
                    activity: place,
                    mean_service,
                    own_service,
                    service_factor,
                    share,
                });
            }
        }
        let wait = |wait: &model::Wait| Ok((self.circumstances(&wait.context)?, self.sampler(&wait.time)?));
        let setup = |setup: &model::Setup| self.sampler(&setup.time).map(|time| (time, setup.before));
        let joins_in = |resource: &model::Resource| {
            activity.also_needs.as_ref().is_some_and(|role| resource.roles.contains(role))
        };
        let partners =
            self.model.resources.values().zip(resources_of).filter(|(resource, _)| joins_in(resource));
        let partners: Vec<usize> = partners.flat_map(|(_, resources)| resources.clone()).collect();
        partners.iter().for_each(|&partner| staff.resources[partner].joins_in.push(place));
        let performers = &staff.performers[first..];
        let may_be_away = |performer: &Performer| {
            staff.terms_of(performer.resource).other_work.is_some_and(|work| work.away_when_idle > 0.0)
        };
        Ok(Activity {
            number,
            queues: Vec::new(),
            starts_surely: partners.is_empty() && !performers.iter().any(may_be_away),
            partners,
            service: common,
            setup: activity.setup.as_ref().map(setup).transpose()?,
            own_services,
            outside_waits: activity.outside_waits.iter().map(wait).collect::<Result<_, Error>>()?,
            outside_pace: WeeklyPace::new(&activity.outside_profile),
            outside_levels: Levels::new(&activity.outside_levels),
            outside_limit: activity.outside_limit.map(flowtwin_model::Duration::seconds),
            outside_fading: activity.outside_fading,
            allocation: activity.allocation,
            stays_with_case: activity.stays_with_case || activity.allocation == Allocation::SameAsBefore,
            order: match activity.discipline.as_ref().unwrap_or(&self.model.discipline) {
                Discipline::Fcfs => Order::Fcfs,
                Discipline::Lcfs => Order::Lcfs,
                Discipline::Random => Order::Random,
                Discipline::ShortestFirst => Order::ShortestFirst,
                Discipline::Priority(priority) => Order::Priority(self.formula(priority)?),
            },
            batch: activity.batch.clone(),
            cost: activity.cost,
            skipped: activity.skipped,
            performers: first..staff.performers.len(),
            greatest_share: performers.iter().map(|performer| performer.share).fold(0.0, f64::max),
            summed_shares: performers
                .iter()
                .scan(0.0, |sum, performer| {
                    *sum += performer.share;
                    Some(*sum)
                })
                .collect(),
            has_chunks: performers
                .iter()
                .any(|performer| staff.terms_of(performer.resource).chunks.is_some()),
        })
    }
}
