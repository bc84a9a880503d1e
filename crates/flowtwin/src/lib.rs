//! flowtwin
