//! The risks of a simulation study that can be seen from the data.

use crate::{Note, Tone};
use flowtwin_fit::workload::Analysis;
use flowtwin_model::Kind;
use flowtwin_model::units::{counted, listed, percent};

use flowtwin_calibrate::Calibration;
use flowtwin_simulate::NEAR_SATURATION;
use flowtwin_validate::assessment::Assessment;
use flowtwin_validate::statistics::ComparedLogs;

const THIN_CASES: usize = 100;
const THIN_ITEMS: usize = 20;
const ENOUGH_RUNS: usize = 3;

fn risk(title: &str, text: String) -> Note {
    Note { tone: Tone::Caution, title: title.into(), text }
}

pub(super) fn of_logs(logs: ComparedLogs) -> Vec<Note> {
    let thin: Vec<_> = logs
        .real
        .activities
        .iter()
        .filter(|(_, work)| work.items < THIN_ITEMS)
        .map(|(name, _)| name)
        .collect();
    let saturated = logs
        .real
        .resources
        .iter()
        .filter(|(_, load)| load.utilisation >= NEAR_SATURATION && load.items >= THIN_ITEMS);
    let saturated: Vec<_> =
        saturated.map(|(name, load)| format!("{name} ({})", percent(load.utilisation))).collect();
    let (cases, runs) = (logs.real.cases(), logs.simulated.len());
    let risks = [
        (cases < THIN_CASES).then(|| risk("Thin data", format!("The log has only {}, so fitted values owe much to chance.", counted(cases, "case")))),
        (!thin.is_empty()).then(|| risk("Rare activities", format!("With fewer than {THIN_ITEMS} items, the times of these are uncertain: {}.", listed(&thin)))),
        (!saturated.is_empty()).then(|| risk("Near saturation", format!("Small errors make large ones in waiting where resources are this busy: {}.", listed(&saturated)))),
        (runs < ENOUGH_RUNS).then(|| risk("Few replications", format!("The comparison rests on {} of the model, so slow swings of a busy process can pass for a mismatch or hide one.", counted(runs, "run")))),
    ];
    risks.into_iter().flatten().collect()
}

pub(super) fn of_model(calibration: &Calibration, assessment: &Assessment, analysis: &Analysis) -> Vec<Note> {
    let diagnostics = calibration.model.all_diagnostics();
    let noted = |kind: Kind| diagnostics.iter().filter(|diagnostic| diagnostic.kind == kind).count();
    let (drifts, corrections, outside) =
        (noted(Kind::Drift), noted(Kind::Calibration), calibration.waiting.outside);
    let paced = analysis.findings.iter().filter(|finding| finding.has_effect()).count();
    let modelled = calibration.model.resources.values().filter(|resource| !resource.speed.is_empty()).count();
    let risks = [
        (drifts > 0).then(|| risk("Drift", format!("The process changed during the log ({}, listed below). The model follows recent levels, which may change again.", counted(drifts, "change")))),
        (corrections > 0).then(|| risk("Calibrated to fit", format!("The model has {}, each listed below with its cause. Agreement on the fitted cases is partly their doing; held-out cases are the fairer test.", counted(corrections, "correction")))),
        (outside > 0.5).then(|| risk("Causes outside the log", format!("{} of the waiting is explained by nothing that the log shows. It may be customers, suppliers, or staff busy with other processes; the model keeps it as it is in every scenario.", percent(outside)))),
        (paced > modelled).then(|| risk("Speeds that vary", format!("Pace changes with workload for {}. The model has such an effect for {modelled}, since for the others only throughput is known, or their items mostly wait for something else.", counted(paced, "resource")))),
        assessment.held_out.is_none().then(|| risk("Untested on unseen cases", "The log is too short to hold later cases out.".into())),
    ];
    of_logs(assessment.fitted.statistics()).into_iter().chain(risks.into_iter().flatten()).collect()
}
