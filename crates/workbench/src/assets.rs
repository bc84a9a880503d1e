//! The page's files, which are part of the binary.

use crate::Backend;

const HTML: &str = "text/html; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";

macro_rules! scripts {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../assets/", $name)))),*] };
}

const SCRIPTS: &[(&str, &str)] = scripts![
    "answer.js",
    "controls.js",
    "dom.js",
    "editors.js",
    "figures.js",
    "format.js",
    "log.js",
    "main.js",
    "map.js",
    "model.js",
    "pinned.js",
    "reading.js",
    "scenarios.js",
    "server.js",
    "what-if.js"
];

/// Its media type and its text. The page itself has no name.
pub(crate) fn find<B: Backend>(name: &str) -> Option<(&'static str, &'static str)> {
    match name {
        "" => Some((HTML, include_str!("../assets/index.html"))),
        "workbench.css" => Some((STYLE, include_str!("../assets/workbench.css"))),
        "report.css" => Some((STYLE, B::REPORT_STYLE)),
        "report.js" => Some((SCRIPT, B::REPORT_SCRIPT)),
        _ => SCRIPTS.iter().find(|script| script.0 == name).map(|script| (SCRIPT, script.1)),
    }
}
