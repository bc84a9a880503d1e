//! The figures of a run, and of several runs together.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::Estimate;

/// The utilisation from which results warn. There, 1% more work makes a single queue's wait about a tenth longer.
pub const NEAR_SATURATION: f64 = 0.9;

/// Declares a set of figures that can be combined, figure by figure, over runs.
macro_rules! figures {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $figure:ident,)* } $($part:ident: $kind:ident,)*) => {
        $(#[$about])*
        #[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
        pub struct $name<T = f64> {
            $($(#[$doc])* pub $figure: T,)*
            $(pub $part: IndexMap<String, $kind<T>>,)*
        }

        impl<T: Copy> $name<T> {
            /// Makes each figure from its values in `runs`. Activities and resources are those of the
            /// first run, with a value from each run that has them.
            pub fn combine<U>(runs: &[&Self], combine: &impl Fn(&[T]) -> U) -> $name<U> {
                $name {
                    $($figure: combine(&runs.iter().map(|run| run.$figure).collect::<Vec<_>>()),)*
                    $($part: runs.iter().take(1).flat_map(|first| first.$part.keys()).map(|name| {
                        let parts: Vec<_> = runs.iter().filter_map(|run| run.$part.get(name)).collect();
                        (name.clone(), $kind::combine(&parts, combine))
                    }).collect(),)*
                }
            }
        }
    };
}

figures! {
    /// Times are in seconds, and what a run gives no value for is NaN.
    ///
    /// Means over cases and items are of the cases that arrived after the warm-up. Means over time are
    /// from the warm-up's end until arrivals end, since the process empties from then on; if that is no
    /// time at all, until the run ends.
    Kpis {
        /// Cases that ended.
        cases,
        /// Cases that were still running when the run was cut off.
        unfinished_cases,
        /// Work items that were completed.
        items,
        aborted_items,
        /// The mean time from a case's arrival to its end.
        flow_time,
        /// Within 0.4%, as is the 90th percentile.
        flow_time_median,
        flow_time_p90,
        /// The mean over cases of the sum over their items, as are the five figures below.
        waiting_time,
        waiting_outside,
        waiting_batch,
        waiting_off_duty,
        waiting_busy,
        service_time,
        /// The share of cases that met the deadline.
        service_level,
        /// Time worked over time on duty or in overtime, of all resources, each times its capacity.
        utilisation,
        /// Items waiting for a resource.
        queue_length,
        /// Cases running.
        work_in_progress,
        /// Cases that end in 24 hours.
        throughput_per_day,
        /// The cost of a case's items and of the time worked on them.
        cost_per_case,
        /// The cost of all time on duty or in overtime, worked or not, in 24 hours.
        staff_cost_per_day,
        /// The time that means over time are taken over.
        period,
    }
    activities: ActivityKpis,
    resources: ResourceKpis,
}

figures! {
    /// Times and cost are means over completed items.
    ActivityKpis {
        items,
        aborted_items,
        waiting_time,
        waiting_outside,
        waiting_batch,
        waiting_off_duty,
        waiting_busy,
        service_time,
        queue_length,
        cost,
    }
}

figures! {
    ResourceKpis {
        items,
        utilisation,
        /// The time that its items take, with the other work between them, over its time on duty. It
        /// exceeds 1 if they cannot be done in the period in which their cases arrive.
        load,
        /// In all, as is `duty_time`.
        working_time,
        /// Overtime included.
        duty_time,
        /// The pay for `duty_time`.
        cost,
    }
}

impl Kpis {
    /// Each figure's mean over replications, with its interval at a `confidence` such as 0.95.
    pub fn summarise(runs: &[Self], confidence: f64) -> Kpis<Estimate> {
        Self::combine(&runs.iter().collect::<Vec<_>>(), &|values| Estimate::of(values, confidence))
    }
}
