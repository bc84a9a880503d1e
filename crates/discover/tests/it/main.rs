//! Logs are played out from known processes, and discovery must find those again.

mod data;
mod given_net;
mod play;
mod routing;
mod state;
mod structure;
