//! What the options of all operations share.

/// The seed of the random numbers unless one is given.
pub const DEFAULT_SEED: u64 = flowtwin_simulate::DEFAULT_SEED;

/// Gives a type of options `new` and `monitor`.
macro_rules! options {
    ($name:ident) => {
        impl $name {
            /// The defaults, which are those of the command line.
            pub fn new() -> Self {
                Self::default()
            }

            /// Who is told of progress, and may cancel.
            #[must_use]
            pub fn monitor(mut self, monitor: &$crate::Monitor) -> Self {
                self.monitor = monitor.clone();
                self
            }
        }
    };
}

/// Builder methods for fields that are options. Each takes a value, or `None` for the default.
macro_rules! setters {
    (text: $($(#[$doc:meta])* $name:ident => $($field:ident).+;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name<'a>(mut self, text: impl Into<Option<&'a str>>) -> Self {
            self.$($field).+ = text.into().map(str::to_owned);
            self
        }
    )*};
    (lists: $($(#[$doc:meta])* $name:ident => $($field:ident).+;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, text: &str) -> Self {
            self.$($field).+.push(text.to_owned());
            self
        }
    )*};
    (switches: $($(#[$doc:meta])* $name:ident => $($field:ident).+;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, yes: bool) -> Self {
            self.$($field).+ = yes;
            self
        }
    )*};
    ($($(#[$doc:meta])* $name:ident($type:ty) => $($field:ident).+;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(mut self, $name: impl Into<Option<$type>>) -> Self {
            self.$($field).+ = $name.into().map(Into::into);
            self
        }
    )*};
}

/// Where a simulation gives up, so that a faulty or overloaded model ends in an error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most events of one run.
    pub events: u64,
    /// The most tasks and conditions that one case may pass.
    pub case_steps: u64,
    /// The most work items that may be open at once.
    pub open_items: u64,
}

impl Default for Limits {
    fn default() -> Self {
        let flowtwin_simulate::Limits { events, case_steps, open_items } = Default::default();
        Self { events, case_steps, open_items }
    }
}

pub(crate) fn engine_limits(limits: Option<Limits>) -> flowtwin_simulate::Limits {
    let Limits { events, case_steps, open_items } = limits.unwrap_or_default();
    flowtwin_simulate::Limits { events, case_steps, open_items }
}
