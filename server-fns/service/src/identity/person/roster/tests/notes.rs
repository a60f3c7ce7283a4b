//! Nothing is changed, filled in or left out without a note that says where.

use super::*;

fn one(email: &str, phone: &str, company: &str) -> String {
    format!("{HEADER},Company\nTest,One,{email},{phone},{company}")
}

#[test]
fn what_is_corrected_gets_its_right_value_and_a_note() {
    for (name, email, phone, note) in [
        (
            "trunk-zero-tr",
            "one",
            "+905330000001",
            "Row 2, Phone: +9005330000001 is read as +905330000001, without",
        ),
        ("dotted-i", "info", "+35799000001", "Row 2, Email: “İNFO@EXAMPLE.ORG” is read as info@example.org."),
        ("marks-phone", "one", "+35799000001", "Row 2, Phone: Invisible characters are removed"),
        ("heading-greek", "one", "+35799000001", "Row 2, Phone: Taken from the column “Κινητό”."),
    ] {
        let file = sample(&format!("people-{name}.csv"));
        let wanted = ["Test", "One", &format!("{email}@example.org"), phone, "Hill Farm", "", ""];
        assert_eq!(people(&file)[0].typed(), wanted);
        assert!(matches!(notes(&file).as_slice(), [only] if only.starts_with(note)), "{:?}", notes(&file));
    }
    let wide = one("ınfo＠example.org", "＋３５７ ９９０００００１", "Hill\u{a0}Fa\u{ad}rm");
    assert_eq!(people(wide.as_bytes())[0].typed()[2..5], ["info@example.org", "+35799000001", "Hill Farm"]);
}

#[test]
fn what_is_impossible_or_only_looks_latin_is_named() {
    let (email, phone) = ("one@example.org", "+35799000001");
    for (file, note) in [
        (one(email, "+357 99 00001", ""), "Row 2, Phone: +3579900001 cannot be a phone number"),
        (one(email, "+999 99 000001", ""), "Row 2, Phone: +99999000001 cannot be a phone number"),
        (one(email, "+357 10 000001", ""), "Row 2, Phone: No number like +35710000001"),
        (one(email, phone, "Hill F\u{3b1}rm"), "Row 2, Company: “F\u{3b1}rm” mixes letters"),
        (one(email, phone, "CafÃ©"), "Row 2, Company: “CafÃ©” looks garbled"),
        (one("müller@example.org", phone, ""), "Row 2, Email: müller@example.org has letters"),
    ] {
        assert!(notes(file.as_bytes())[0].starts_with(note), "{:?}", notes(file.as_bytes()));
    }
    for false_latin in ["\u{3bf}ne@example.org", "\u{39f}\u{39d}\u{395}@EXAMPLE.ORG", "one@ex\u{430}mple.org"]
    {
        assert!(faults(&one(false_latin, phone, ""))[0].contains("only looks like a Latin letter"));
    }
    assert_eq!(notes(one(email, phone, "Γάλα Ltd & Çiğdem").as_bytes()), [""; 0]);
}

#[test]
fn rows_and_columns_that_are_left_out_are_named() {
    let file = format!(
        "Staff\n,{HEADER},Shoe size,Fax\n1,{GREEK},40\n,{HEADER},Shoe size,Fax\n2\n3\n4,A,B,a@example.org,35799000001"
    );
    assert_eq!(
        notes(file.as_bytes()),
        [
            "Row 1: Left out, as it is above the headings.",
            "These columns are left out: A, Shoe size, Fax.",
            "Row 4: Left out, as it repeats the headings.",
            "Rows 5–6: Left out, as it has nothing in the columns that are read.",
            "Row 7, Phone: A + is put before the country code.",
        ]
    );
}

#[test]
fn an_address_book_gives_each_person_their_best_number() {
    let file = "First Name,Last Name,Business Phone,Mobile Phone,E-mail Address,E-mail 2 Address
        A,A,+35722000001,+35799000001,a@example.org ::: z@example.org,
        B,B,+35722000002,,,b@example.org";
    let contacts: Vec<_> = people(file.as_bytes()).iter().map(|one| one.typed()[2..4].join(" ")).collect();
    assert_eq!(contacts, ["a@example.org +35799000001", "b@example.org +35722000002"]);
    assert_eq!(
        notes(file.as_bytes()),
        [
            "Row 2, Email: Only one is kept, so “z@example.org” is left out.",
            "Row 2, Phone: Taken from the column “Mobile Phone”.",
            "Row 2, Phone: Only one is kept, so that in the column “Business Phone” is left out.",
            "Row 3, Email: Taken from the column “E-mail 2 Address”.",
            "Row 3, Phone: Taken from the column “Business Phone”.",
        ]
    );
}

#[test]
fn merged_cells_hold_for_each_of_their_rows_and_what_is_hidden_is_named() {
    let merged = "Rows 3–4: “Hill Farm” is taken from a cell that is merged with the row above.";
    let hidden = [
        merged,
        "These sheets are left out: Old.",
        "The column “Roles” is hidden in the sheet, but read like the rest.",
        "Row 3: Hidden in the sheet, but read like the rest. Delete what should not be imported.",
    ];
    for (name, wanted) in [
        ("people-merged-company.xlsx", &[merged][..]),
        ("people-hidden.xlsx", &hidden),
        ("people-hidden.xls", &hidden),
        ("people-hidden.ods", &hidden),
    ] {
        let companies: Vec<_> = people(&sample(name)).into_iter().map(|one| one.company).collect();
        assert_eq!(companies, ["Hill Farm"; 3], "{name}");
        assert_eq!(notes(&sample(name)), wanted, "{name}");
    }
}

#[test]
fn a_stray_cell_far_from_the_list_is_named_and_the_gap_is_not_filled() {
    let file = sample("people-stray-cell.ods");
    assert_eq!(people(&file).len(), 3);
    assert_eq!(
        notes(&file),
        [
            "These columns are left out: Z.",
            "Row 1048576: Left out, as it has nothing in the columns that are read."
        ]
    );
}

#[test]
fn a_date_is_not_read_as_a_count_of_days_nor_a_formula_without_a_result_as_blank() {
    let file = sample("people-date-and-formula.xlsx");
    assert_eq!(people(&file)[0].description, "2026-03-04");
    assert!(notes(&file)[0].starts_with("Row 2: A formula was never worked out"));
}
