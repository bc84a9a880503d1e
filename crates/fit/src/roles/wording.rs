//! Turns names of activities into names for those who do them.

/// English verbs that open the names of activities, each with the noun for that work.
const NOUNS: &str = "accept acceptance, activate activation, admit admission, allocate allocation, \
    analyse analysis, analyze analysis, appraise appraisal, approve approval, archive archiving, \
    assemble assembly, assess assessment, assign assignment, audit audit, authorise authorisation, \
    authorize authorization, bill billing, book booking, calculate calculation, call call, \
    cancel cancellation, check check, classify classification, clean cleaning, close closing, \
    collect collection, complete completion, confirm confirmation, create creation, decide decision, \
    deliver delivery, design design, determine determination, dispatch dispatch, draft drafting, \
    enter entry, evaluate evaluation, examine examination, file filing, finalise finalisation, \
    finalize finalization, fix repair, handle handling, inspect inspection, install installation, \
    investigate investigation, invoice invoicing, issue issuing, manage management, monitor monitoring, \
    notify notification, pack packing, pay payment, pick picking, plan planning, prepare preparation, \
    print printing, process processing, receive intake, record recording, register registration, \
    reject rejection, release release, repair repair, resolve resolution, review review, scan scanning, \
    schedule scheduling, screen screening, select selection, send dispatch, settle settlement, \
    ship shipping, sign signing, sort sorting, submit submission, test testing, update update, \
    validate validation, verify verification";
const ARTICLES: [&str; 3] = ["a", "an", "the"];
/// Words after which a verb's object no longer reads as one noun.
const PARTICLES: &str = "about after and as at before by for from if in into of off on or out to up with";

/// Names for the work, the best first. `work` holds weighted activities, the heaviest first.
pub(super) fn of_work(work: &[(&str, f64)]) -> Vec<String> {
    let nouns = Vec::from_iter(work.iter().take(3).map(|(activity, _)| noun(activity)));
    let Some((main, others)) = nouns.split_first() else { return Vec::new() };
    let pairs = others.iter().filter(|other| *other != main).map(|other| format!("{main} and {other}"));
    common_object(work).into_iter().chain([main.clone()]).chain(pairs).collect()
}

/// A code such as "B" or "7" says little without the attribute's name.
pub(super) fn of_value(attribute: &str, value: &str) -> String {
    match value.chars().filter(|c| c.is_alphabetic()).count() {
        0..2 => format!("{} {value}", capitalised(attribute)),
        _ => value.to_owned(),
    }
}

/// "Ticket" for those who take, resolve and close tickets, if no one of these is most of their work.
fn common_object(work: &[(&str, f64)]) -> Option<String> {
    let half = work.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
    work.first().filter(|main| main.1 <= half)?;
    let object = |activity: &str| match &words(activity)[..] {
        [_, .., last] if last.chars().count() > 3 && !is_particle(last) => Some(last.to_lowercase()),
        _ => None,
    };
    let weight = |word: &String| -> f64 {
        work.iter().filter(|other| object(other.0).as_ref() == Some(word)).map(|other| other.1).sum()
    };
    let mut objects = work.iter().take(5).filter_map(|(activity, _)| object(activity));
    objects.find(|word| weight(word) > half).map(|word| capitalised(&word))
}

/// "Damage assessment" for "Assess damage". Other names only lose their codes.
fn noun(activity: &str) -> String {
    let mut words = words(activity);
    let as_it_is = capitalised(&words.join(" "));
    words.retain(|word| !ARTICLES.contains(&word.as_str()));
    let Some((verb, object)) = words.split_first() else { return activity.to_owned() };
    let verb = verb.to_lowercase();
    let is_form_of = |base: &str| {
        let ending = verb.strip_prefix(base);
        ending == Some("") || (object.is_empty() && matches!(ending, Some("d" | "ed")))
    };
    let known = NOUNS.split(", ").filter_map(|pair| pair.split_once(' ')).find(|pair| is_form_of(pair.0));
    let is_plain = |word: &String| !is_particle(word) && word.chars().all(char::is_alphabetic);
    match known.filter(|_| object.len() <= 2 && object.iter().all(is_plain)) {
        Some((_, noun)) => {
            let lower = |word: &String| if is_upper(word) { word.clone() } else { word.to_lowercase() };
            capitalised(&Vec::from_iter(object.iter().map(lower).chain([noun.to_owned()])).join(" "))
        }
        None => as_it_is,
    }
}

/// Without leading codes such as "W_" or "T02", and not in capitals throughout.
fn words(activity: &str) -> Vec<String> {
    let parts = Vec::from_iter(activity.split(['_', ' ']).filter(|part| !part.is_empty()));
    let is_code =
        |part: &&&str| (part.is_ascii() && part.len() == 1) || part.chars().any(|c| c.is_ascii_digit());
    let rest = &parts[parts.iter().take_while(is_code).count()..];
    if rest.is_empty() || rest.iter().any(|part| part.chars().all(|c| c.is_ascii_digit())) {
        return vec![activity.to_owned()];
    }
    let shouts = is_upper(&rest.concat()) && rest.concat().chars().count() > 4;
    rest.iter().map(|part| if shouts { part.to_lowercase() } else { (*part).to_owned() }).collect()
}

fn is_particle(word: &str) -> bool {
    PARTICLES.split(' ').any(|particle| word.eq_ignore_ascii_case(particle))
}

fn is_upper(word: &str) -> bool {
    !word.chars().any(char::is_lowercase)
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_activity_becomes_the_noun_for_its_work() {
        for (activity, expected) in [
            ("Assess damage", "Damage assessment"),
            ("W_Validate application", "Application validation"),
            ("T02 Check the SW Licence", "SW licence check"),
            ("Closed", "Closing"),
            ("O_SENT_BACK", "Sent back"),
            ("Call after offers", "Call after offers"),
            ("W_Valideren aanvraag", "Valideren aanvraag"),
            ("01_HOOFD_010", "01_HOOFD_010"),
            ("審査", "審査"),
            ("B", "B"),
        ] {
            assert_eq!(noun(activity), expected);
        }
    }

    #[test]
    fn varied_work_on_one_thing_is_named_after_that_thing() {
        let work = [("Resolve ticket", 4.0), ("Take in charge ticket", 3.0), ("Assign seriousness", 3.0)];
        assert_eq!(of_work(&work)[..2], ["Ticket", "Ticket resolution"]);
        assert_eq!(of_work(&[("Pay", 9.0), ("Archive", 1.0)]), ["Payment", "Payment and Archiving"]);
    }
}
