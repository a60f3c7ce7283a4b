use std::io::{Cursor, Write};

use encoding_rs::{WINDOWS_1253, WINDOWS_1254};
use proptest::{prelude::*, test_runner::RngSeed};
use rust_xlsxwriter::Workbook;

use super::*;

mod notes;

const HEADER: &str = "First name,Last name,Email,Phone";
const GREEK: &str = "Ελένη,Παπαδοπούλου,eleni@example.org,+35799123456";

fn people(file: &[u8]) -> Vec<Details> {
    let list = read(file, None).unwrap();
    assert_eq!(list.faults, []);
    list.people.into_iter().map(|(_, details)| details).collect()
}

fn faults(file: &str) -> Vec<String> {
    read(file.as_bytes(), None).unwrap().faults.iter().map(|(_, fault)| fault.to_string()).collect()
}

fn notes(file: &[u8]) -> Vec<String> {
    read(file, None).unwrap().notes.into_texts().iter().map(Text::to_string).collect()
}

fn refusal(file: &[u8]) -> SheetError {
    read(file, None).err().unwrap()
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../fixtures/people/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn every_usual_way_of_saving_gives_the_same_people() {
    let plain = format!("{HEADER}\n{GREEK}\n");
    let wanted = people(plain.as_bytes());
    assert_eq!(wanted[0].typed()[..4], GREEK.split(',').collect::<Vec<_>>());
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let files = [
        format!("\u{feff}{}", plain.replace('\n', "\r\n")).into_bytes(),
        plain.replace('\n', "\r").into_bytes(),
        format!("sep=;\n{}", plain.replace(',', ";")).into_bytes(),
        utf16(&format!("\u{feff}{}", plain.replace(',', "\t")), u16::to_le_bytes),
        utf16(&plain, u16::to_be_bytes),
        WINDOWS_1253.encode(&plain).0.into_owned(),
        format!("Staff; 2026,,,\n\n,,,\n{HEADER}\n\n{GREEK}\n{HEADER}\n,,,").into_bytes(),
        "No,PHONE , e-mail,last_name,FirstName\n1,35799123456, Eleni@Example.org ,Παπαδοπούλου,Ελε\u{301}νη\n2,,,,"
            .into(),
        format!("Όνομα,Επώνυμο,Ε-mail,Κινητό\n{GREEK}\n\u{1a}").into_bytes(),
        format!("Adı,Soyadı,E-posta Adresi,Cep Telefonu\n{GREEK}").into_bytes(),
        format!("First Name,Last Name,Primary Email,Mobile Number\n{GREEK}").into_bytes(),
        format!("Name,Given Name,Family Name,E-mail 1 - Value,Phone 1 - Value\nx,{GREEK}").into_bytes(),
        format!("Όνομα,Επώνυμο,Email,Τηλέφωνο\n{GREEK}").into_bytes(),
    ];
    for file in files {
        assert_eq!(people(&file), wanted, "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn workbooks_that_a_spreadsheet_saved_give_the_same_people_as_their_csv() {
    let wanted = people(&sample("people.csv"));
    assert_eq!(wanted.len(), 4);
    for name in ["people.xlsx", "people.xls", "people.ods"] {
        assert_eq!(people(&sample(name)), wanted, "{name}");
    }
}

#[test]
fn a_guessed_encoding_is_named() {
    let file = format!("{HEADER}\nIşık,Doğan,isik@example.org,+905321234567");
    let list = read(&WINDOWS_1254.encode(&file).0, None).unwrap();
    assert_eq!(list.people[0].1.name(), "Işık Doğan");
    assert!(list.notes.into_texts()[0].to_string().contains("windows-1254"));
}

#[test]
fn a_phone_that_became_a_number_is_restored_unless_digits_are_lost() {
    let row = |phone: &str| format!("{HEADER}\nA,B,a@example.org,\"{}\"", phone.replace('"', "\"\""));
    for phone in [
        "35799123456",
        "35799123456.0",
        "35,799,123,456.00",
        "3.5799123456E+10",
        "'+35799123456",
        "=\"+35799123456\"",
        "0035799123456",
    ] {
        assert_eq!(people(row(phone).as_bytes())[0].phone, "+35799123456", "{phone}");
    }
    for phone in ["3.57991E+10", "3,58E+10", "35799100000", "-123198"] {
        assert!(
            faults(&row(phone))[0]
                .starts_with(&format!("Row 2, Phone: The sheet has turned this into {phone}"))
        );
    }
    assert!(faults(&row("99123456"))[0].contains("no country code"));
    let list = read(row("99123456").as_bytes(), CountryCode::parse("+357").ok()).unwrap();
    assert_eq!(list.people[0].1.phone, "+35799123456");
    let within = |phone, code| read(row(phone).as_bytes(), CountryCode::parse(code).ok()).unwrap();
    for (phone, code, right) in [
        ("15112345678", "49", "+4915112345678"),
        ("0533 000 00 01", "90", "+905330000001"),
        ("06 1234 5678", "39", "+390612345678"),
        ("905330000001", "357", "+905330000001"),
    ] {
        assert_eq!(within(phone, code).people[0].1.phone, right);
    }
    // A Danish number that lost its +.
    assert!(within("4520123456", "357").faults[0].1.to_string().contains("may or may not be"));
}

#[test]
fn lost_letters_and_failed_formulas_are_not_taken_for_details() {
    let row = |company: &str| faults(&format!("{HEADER},Company\n{GREEK},{company}"));
    assert_eq!(row("#N/A"), ["Row 2, Company: A formula gave #N/A here."]);
    assert!(row("???? Ltd")[0].contains("Letters were lost") && row("Why not? Ltd").is_empty());
}

#[test]
fn each_bad_row_is_named_by_its_number_in_the_sheet() {
    let file = format!(
        "Title\n\n{HEADER},Roles\n{GREEK}\n\n\n,B,nobody,+35799000001,king\n{GREEK}\n????,B,c@example.org,+35799000001,,x"
    );
    assert_eq!(
        faults(&file),
        [
            "Row 7, First name: Fill this in.",
            "Row 7, Email: Write one email address, such as name@example.org.",
            "Row 7, Roles: “king” is not a role. The roles are admin, inspector, bank agent, doctor and patient.",
            "Row 8: eleni@example.org is also in row 4.",
            "Row 9, First name: Letters were lost when the file was saved. Save it as .xlsx or “CSV UTF-8”.",
            "Row 9: “x” is under no heading.",
        ]
    );
}

#[test]
fn a_file_that_cannot_be_read_says_why() {
    let missing = |columns: &[&str]| SheetError::MissingColumns {
        columns: columns.iter().map(|name| name.to_string()).collect(),
    };
    let cases = [
        (b"First name;Last name;Email\nA;B;a@example.org".to_vec(), missing(&["Phone"])),
        (Vec::new(), missing(&["First name", "Last name", "Email", "Phone"])),
        (HEADER.into(), SheetError::NoRows),
        (format!("{HEADER},E-mail\n{GREEK}").into(), SheetError::RepeatedColumn { column: "Email".into() }),
        (format!("{HEADER},Description\n{GREEK},\"open\n{GREEK}").into(), SheetError::OpenQuote { row: 2 }),
        (
            [format!("{HEADER}\n{GREEK}\n").as_bytes(), b"Ren\xe9"].concat(),
            SheetError::MixedEncoding { row: 3 },
        ),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".to_vec(), SheetError::NotASheet),
        (sample("people-web-page.xls"), SheetError::WebPage),
        (b"MIME-Version: 1.0\nContent-Type: text/html\n".to_vec(), SheetError::WebPage),
        (b"<?xml version=\"1.0\"?><Workbook/>".to_vec(), SheetError::OtherFormat { format: "XML" }),
        (b"BEGIN:VCARD\nVERSION:3.0".to_vec(), SheetError::OtherFormat { format: "vCard" }),
        (sample("people.xlsx")[..900].to_vec(), SheetError::NotASheet),
        (
            format!("{HEADER}\n{}", "a\n".repeat(sheet::MAX_RECORDS + 1)).into(),
            SheetError::TooManyRows { most: sheet::MAX_RECORDS },
        ),
    ];
    for (file, cause) in cases {
        assert_eq!(refusal(&file), cause);
    }
}

#[test]
fn a_workbook_is_read_from_its_one_list_however_far_its_cells_stray() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "Notes").unwrap().write(1_048_575, 16_383, "x").unwrap();
    let add_list = |workbook: &mut Workbook| {
        workbook
            .add_worksheet()
            .write_row(2, 1, HEADER.split(','))
            .unwrap()
            .write_row(3, 1, GREEK.split(','))
            .unwrap();
        workbook.save_to_buffer().unwrap()
    };
    let list = read(&add_list(&mut workbook), None).unwrap();
    assert_eq!(
        (list.people[0].0, list.notes.into_texts()[0].to_string().as_str()),
        (4, "These sheets are left out: Sheet1.")
    );
    assert_eq!(
        refusal(&add_list(&mut workbook)),
        SheetError::SeveralLists { sheets: vec!["Sheet2".into(), "Sheet3".into()] }
    );
}

#[test]
fn an_archive_that_unpacks_hugely_is_refused() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("0", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(&vec![b' '; 1 << 20]).unwrap();
    (1..100).for_each(|copy| archive.deep_copy_file("0", &copy.to_string()).unwrap());
    assert_eq!(refusal(archive.finish().unwrap().get_ref()), SheetError::too_large());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn an_export_imports_unchanged_and_has_no_formula(
        name in "['=+@\"-]{0,3}[a-cΩ,;|<&\"]{1,4}(_x0041_)?",
        description in "['=+@\"\t\r\n a;,-]{0,12}",
    ) {
        let typed = [&name, &name, "=a@example.org", "+35799100000", &name, &description, "doctor, bank agent"];
        let wanted = vec![review(typed.map(str::to_owned)).unwrap().details];
        let [xlsx, csv] = [Format::Xlsx, Format::Csv].map(|format| write(&wanted, format).unwrap());
        prop_assert_eq!(&people(&xlsx), &wanted);
        prop_assert_eq!(&people(&csv), &wanted);
        for record in csv::Reader::from_reader(csv.as_slice()).records() {
            prop_assert!(record.unwrap().iter().all(|cell| !cell.starts_with(['=', '+', '-', '@', '\t', '\r'])));
        }
        let mut workbook: calamine::Xlsx<_> = calamine::Reader::new(Cursor::new(xlsx)).unwrap();
        prop_assert!(calamine::Reader::worksheet_formula(&mut workbook, "People").unwrap().is_empty());
    }

    #[test]
    fn a_damaged_workbook_is_read_or_refused(name in "people(-hidden)?\\.(xls|xlsx|ods)", at: proptest::sample::Index, byte: u8) {
        let mut file = sample(&name);
        *at.get_mut(&mut file) = byte;
        prop_assert!(read(&file, None).map_or(true, |list| list.people.len() <= 4));
    }
}
