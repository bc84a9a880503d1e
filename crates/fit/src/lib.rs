//! Fits arrivals, service times, availability, waiting and workload effects to a log.
//!
//! Internal to flowtwin: this interface may change in any release.
