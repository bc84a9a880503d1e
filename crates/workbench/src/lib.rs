//! The server and the page of the workbench.
