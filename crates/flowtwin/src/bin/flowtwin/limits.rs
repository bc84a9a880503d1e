//! The options that raise the limits of a simulation.

use flowtwin::Limits;

#[derive(Debug, Clone, Copy, clap::Args)]
#[command(next_help_heading = "Limits of a run")]
pub struct LimitArgs {
    /// Give up after this many events
    #[arg(long, value_name = "N", default_value_t = Limits::default().events)]
    max_events: u64,
    /// Take a case that passes this many tasks and conditions to be in an endless loop
    #[arg(long, value_name = "N", default_value_t = Limits::default().case_steps)]
    max_case_steps: u64,
    /// Give up when this many work items are open at once
    #[arg(long, value_name = "N", default_value_t = Limits::default().open_items)]
    max_open_items: u64,
}

impl From<LimitArgs> for Limits {
    fn from(args: LimitArgs) -> Self {
        let mut limits = Self::default();
        (limits.events, limits.case_steps, limits.open_items) =
            (args.max_events, args.max_case_steps, args.max_open_items);
        limits
    }
}
