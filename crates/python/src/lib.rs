//! flowtwin as a Python package.
