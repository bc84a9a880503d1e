//! The figures by which variants are compared.

use serde::{Deserialize, Serialize};

use flowtwin_simulate::Kpis;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kpi {
    FlowTime,
    FlowTimeMedian,
    FlowTimeP90,
    WaitingTime,
    WaitingOutside,
    ServiceTime,
    ServiceLevel,
    Utilisation,
    QueueLength,
    WorkInProgress,
    ThroughputPerDay,
    CostPerCase,
    StaffCostPerDay,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Seconds,
    Share,
    Number,
}

impl Kpi {
    pub const ALL: [Self; 13] = [
        Self::FlowTime,
        Self::FlowTimeMedian,
        Self::FlowTimeP90,
        Self::WaitingTime,
        Self::WaitingOutside,
        Self::ServiceTime,
        Self::ServiceLevel,
        Self::Utilisation,
        Self::QueueLength,
        Self::WorkInProgress,
        Self::ThroughputPerDay,
        Self::CostPerCase,
        Self::StaffCostPerDay,
    ];

    pub fn label(self) -> &'static str {
        match self {
            Self::FlowTime => "Mean flow time",
            Self::FlowTimeMedian => "Median flow time",
            Self::FlowTimeP90 => "90th percentile",
            Self::WaitingTime => "Waiting time",
            Self::WaitingOutside => "Outside waiting",
            Self::ServiceTime => "Service time",
            Self::ServiceLevel => "Service level",
            Self::Utilisation => "Utilisation",
            Self::QueueLength => "Queue length",
            Self::WorkInProgress => "Work in progress",
            Self::ThroughputPerDay => "Cases a day",
            Self::CostPerCase => "Cost of work per case",
            Self::StaffCostPerDay => "Staff cost per day",
        }
    }

    pub fn unit(self) -> Unit {
        match self {
            Self::FlowTime
            | Self::FlowTimeMedian
            | Self::FlowTimeP90
            | Self::WaitingTime
            | Self::WaitingOutside
            | Self::ServiceTime => Unit::Seconds,
            Self::ServiceLevel | Self::Utilisation => Unit::Share,
            _ => Unit::Number,
        }
    }

    pub(super) fn of(self, run: &Kpis) -> f64 {
        match self {
            Self::FlowTime => run.flow_time,
            Self::FlowTimeMedian => run.flow_time_median,
            Self::FlowTimeP90 => run.flow_time_p90,
            Self::WaitingTime => run.waiting_time,
            Self::WaitingOutside => run.waiting_outside,
            Self::ServiceTime => run.service_time,
            Self::ServiceLevel => run.service_level,
            Self::Utilisation => run.utilisation,
            Self::QueueLength => run.queue_length,
            Self::WorkInProgress => run.work_in_progress,
            Self::ThroughputPerDay => run.throughput_per_day,
            Self::CostPerCase => run.cost_per_case,
            Self::StaffCostPerDay => run.staff_cost_per_day,
        }
    }
}
