use flowtwin_interchange::{ExportFormat, export};
use flowtwin_model::Model;

use crate::playing::{design, traces};

fn pattern(number: usize) -> Model {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../pipelines/patterns")).unwrap();
    let mut paths = files.map(|entry| entry.unwrap().path());
    Model::load(&paths.find(|path| path.to_string_lossy().contains(&format!("wcp{number:02}"))).unwrap())
        .unwrap()
}

#[test]
fn what_is_exported_and_imported_again_gives_the_same_traces() {
    let plain = [1, 2, 3, 5, 8, 11];
    for (format, patterns) in [
        (ExportFormat::Bpmn, &[&plain[..], &[4, 6, 7, 33, 37, 43]].concat()),
        (ExportFormat::Pnml, &[&plain[..], &[17, 39, 40]].concat()),
    ] {
        for &number in patterns {
            let model = pattern(number);
            assert_eq!(
                traces(&design(&export(&model, format).text).model),
                traces(&model),
                "{number} as {format:?}"
            );
        }
    }
}

#[test]
fn every_pattern_exports_and_what_is_lost_is_said() {
    let formats = [
        ExportFormat::Bpmn,
        ExportFormat::Prosimos,
        ExportFormat::Pnml,
        ExportFormat::Dot,
        ExportFormat::Svg,
    ];
    for (model, format) in
        (1..=43).map(pattern).flat_map(|model| formats.map(|format| (model.clone(), format)))
    {
        let (export, tasks) = (export(&model, format), || model.net.tasks.values());
        let says = |words: &str| export.lost.iter().any(|line| line.contains(words));
        assert!(export.text.contains('A'));
        assert_eq!(
            says("cancelling"),
            tasks().any(|task| !task.cancels.is_empty() || !task.completes.is_empty())
        );
        assert_eq!(says("multiple instances"), tasks().any(|task| task.instances.is_some()));
    }
}

#[test]
fn names_stay_text() {
    let mut model = pattern(1);
    let (name, activity) = ("<script>\"&", model.activities[0].clone());
    model.activities.insert(name.into(), activity);
    model.net.tasks[0].activity = Some(name.into());
    for format in [ExportFormat::Bpmn, ExportFormat::Pnml] {
        assert!(design(&export(&model, format).text).model.activities.contains_key(name));
    }
    assert!(!export(&model, ExportFormat::Svg).text.contains("<script>"));
    assert!(export(&model, ExportFormat::Dot).text.contains(r#""<script>\"&""#));
}
