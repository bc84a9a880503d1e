//! Text in the legacy code pages of other scripts.

use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, GBK, KOI8_R, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253,
};

use crate::claims::{assert_noted, claims, fill, table_of};
use crate::reading::read;

#[test]
fn each_code_page_gives_its_letters() {
    let russian = ["Регистрация заявки", "Проверка", "Согласование", "Оплата"];
    let japanese = ["申請の受付", "内容を確認する", "承認", "支払い"];
    for (encoding, header, steps) in [
        (WINDOWS_1251, "Номер заявки;Действие;Исполнитель;Время", russian),
        (KOI8_R, "case;activity;user;time", russian),
        (GBK, "案件编号;活动;处理人;时间", ["登记申请", "检查资料", "批准", "付款"]),
        (BIG5, "case;activity;user;time", ["登記申請", "檢查資料", "批准", "付款"]),
        (SHIFT_JIS, "案件番号;作業;担当者;日時", japanese),
        (EUC_JP, "case;activity;user;time", japanese),
        (EUC_KR, "case;activity;user;time", ["신청 접수", "서류 확인", "승인", "지급"]),
        (WINDOWS_1253, "case;activity;user;time", ["Καταχώριση", "Έλεγχος", "Έγκριση", "Πληρωμή"]),
        (
            WINDOWS_1250,
            "case;activity;user;time",
            ["Przyjęcie zgłoszenia", "Ocena błędów", "Zgoda", "Wypłata środków"],
        ),
        (WINDOWS_1252, "case;activity;user;time", ["Créer", "Contrôle complet", "Dernière étape", "Reçu"]),
        (WINDOWS_1252, "case;activity;user;time", ["Anlegen", "Prüfen", "Freigeben", "Zahlen"]),
    ] {
        let text = table_of(&claims(), header, |work| {
            fill(&format!("{{case}};{};{{person}};{{end}}", steps[work.step]), work)
        });
        let import = read(encoding.encode(&text).0);
        let mut expected = steps.to_vec();
        expected.sort_unstable();
        assert_eq!((import.summary.cases, import.summary.resources), (30, 5), "{}", encoding.name());
        assert_eq!(import.log.activities, expected);
        assert_noted(&import, "--encoding");
    }
}

#[test]
fn the_first_such_letter_may_come_late_and_utf_8_may_be_mixed_in() {
    let text = format!(
        "case,activity,time\n{}{}",
        "1,Open,2024-01-01 09:00\n".repeat(6000),
        "2,Проверка заявки,2024-01-01 10:00\n".repeat(9000)
    );
    assert_eq!(read(WINDOWS_1251.encode(&text).0).log.activities, ["Open", "Проверка заявки"]);
    let mixed =
        ["case,activity,time\n1,Prüfen,2024-01-01 09:00\n".as_bytes(), b"2,Pr\xFCfen,2024-01-01 10:00\n"]
            .concat();
    assert_eq!(read(mixed).log.activities, ["Prüfen"]);
}
