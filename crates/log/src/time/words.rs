//! The words in written times: months and weekdays in the main European languages, and the abbreviations of zones.

/// Without accents. Where an abbreviation begins two months' names, the earlier language has it.
const MONTHS: [&str; 17] = [
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janner feber maerz - - - - - - - - -",
    "- - mrz - - - - - - - - -",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "- - mrt - maj - - augusti setiembre - - desember",
    "- - marts - - - - - - - - -",
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia",
    "ledna unora brezna dubna kvetna cervna cervence srpna zari rijna listopadu prosince",
    "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesakuuta heinakuuta elokuuta syyskuuta lokakuuta \
     marraskuuta joulukuuta",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
];

const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag \
    freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves viernes \
    sabado domingo lunedì martedì mercoledì giovedì venerdì sabato domenica maandag dinsdag woensdag donderdag vrijdag \
    zaterdag zondag segunda-feira terca-feira quarta-feira quinta-feira sexta-feira";

/// Each abbreviation's offset in minutes.
const ZONES: [(&str, i16); 46] = [
    ("Z", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("WET", 0),
    ("WEST", 60),
    ("CET", 60),
    ("CEST", 120),
    ("MEZ", 60),
    ("MESZ", 120),
    ("EET", 120),
    ("EEST", 180),
    ("MSK", 180),
    ("EST", -300),
    ("EDT", -240),
    ("CDT", -300),
    ("MST", -420),
    ("MDT", -360),
    ("PDT", -420),
    ("AKST", -540),
    ("AKDT", -480),
    ("HST", -600),
    ("ADT", -180),
    ("BRT", -180),
    ("WAT", 60),
    ("SAST", 120),
    ("EAT", 180),
    ("SGT", 480),
    ("HKT", 480),
    ("JST", 540),
    ("KST", 540),
    ("AWST", 480),
    ("ACST", 570),
    ("ACDT", 630),
    ("AEST", 600),
    ("AEDT", 660),
    ("NZST", 720),
    ("NZDT", 780),
    ("BST", 60),
    ("NDT", -150),
    ("ART", -180),
    ("CAT", 120),
    ("TRT", 180),
    ("PKT", 300),
    ("ICT", 420),
    ("WIB", 420),
    ("PHT", 480),
];
/// Abbreviations that several zones use, with their commonest meaning.
const SHARED_ZONES: [(&str, i16); 4] = [("PST", -480), ("CST", -360), ("IST", 330), ("AST", -240)];

/// The number of the month whose name is the word, or begins with it.
pub(super) fn month(word: &[u8]) -> Option<i64> {
    let word = folded(str::from_utf8(word).ok()?);
    if word.chars().count() < 3 {
        return None;
    }
    let only = |language: &&str| {
        let mut fitting = (1..).zip(language.split(' ')).filter(|(_, name)| name.starts_with(&word));
        let first = fitting.next()?.0;
        Some(fitting.next().is_none().then_some(first))
    };
    MONTHS.iter().find_map(only)?
}

pub(super) fn is_weekday(word: &str) -> bool {
    let word = folded(word);
    word.len() >= 2 && WEEKDAYS.split(' ').any(|name| name.starts_with(&word))
}

fn folded(word: &str) -> String {
    word.chars().take(20).flat_map(char::to_lowercase).map(unaccented).collect()
}

fn unaccented(letter: char) -> char {
    let forms = [
        ('a', "äáàâ"),
        ('e', "éèêě"),
        ('i', "í"),
        ('u', "ûú"),
        ('c', "çč"),
        ('n', "ń"),
        ('z', "ź"),
        ('r', "ř"),
    ];
    forms
        .iter()
        .find(|(_, accented)| !letter.is_ascii() && accented.contains(letter))
        .map_or(letter, |form| form.0)
}

/// The abbreviation's offset in minutes, and the abbreviation itself if it may mean another.
pub(super) fn zone(word: &[u8]) -> Option<(i16, Option<&'static str>)> {
    let is_it = |(name, _): &&(&str, i16)| name.as_bytes().eq_ignore_ascii_case(word);
    let shared = || SHARED_ZONES.iter().find(is_it).map(|&(name, minutes)| (minutes, Some(name)));
    ZONES.iter().find(is_it).map(|&(_, minutes)| (minutes, None)).or_else(shared)
}
