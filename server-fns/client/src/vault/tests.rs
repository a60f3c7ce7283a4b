use super::*;

fn vault() -> (Vault, Contents) {
    let (contents, kdf) = (Contents::new().unwrap(), Kdf::new().unwrap());
    let password_key = kdf.derive("correct horse").unwrap();
    (Vault::create(&contents, kdf, &password_key).unwrap().0, contents)
}

fn open(file: &str, password: &str) -> Result<Contents, VaultError> {
    let vault = Vault::parse(file.as_bytes())?;
    vault.open(&vault.unlock(&vault.kdf().derive(password)?)?)
}

#[test]
fn only_the_password_opens_it() {
    let (vault, contents) = vault();
    assert_eq!(open(&vault.to_json(), "correct horse").unwrap().key().to_jwk(), contents.key().to_jwk());
    assert_eq!(open(&vault.to_json(), "wrong horse").err(), Some(VaultError::WrongPassword));
}

#[test]
fn damage_to_any_byte_is_noticed_before_a_password_is_asked_for() {
    let file = vault().0.to_json().into_bytes();
    for position in 0..file.len() {
        let mut damaged = file.clone();
        damaged[position] ^= 1;
        assert!(Vault::parse(&damaged).is_err(), "byte {position}");
    }
    assert_eq!(Vault::parse(&file[..file.len() - 9]), Err(VaultError::DamagedVault));
}

#[test]
fn a_backup_opens_however_an_editor_or_mail_saved_it() {
    let vault = vault().0;
    let file = vault.to_json();
    let lines: Vec<_> = file.as_bytes().chunks(72).map(String::from_utf8_lossy).collect();
    let saved: [Vec<u8>; 6] = [
        lines.join("\r\n").into(),
        format!("\u{feff}Here is my wallet:\n\n{file}\n\nSent from my phone\0").into(),
        file.replace(":\"", ":\u{a0}“").replace("\",", "”,").into(),
        file.replace('}', ",\n}").into(),
        file.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("\u{feff}{file}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for (case, file) in saved.iter().enumerate() {
        assert_eq!(Vault::parse(file).as_ref(), Ok(&vault), "case {case}");
    }
    for other in [&b""[..], b"{\"a\":1}", b"\x89PNG\r\n"] {
        assert_eq!(Vault::parse(other), Err(VaultError::NotAVault));
    }
}

#[test]
fn a_file_cannot_demand_endless_work() {
    let mut value = json::write(&vault().0);
    value["kdf"]["memoryKiB"] = 4_000_000.into();
    let greedy: Vault = json::read(&value).unwrap();
    assert_eq!(Vault::parse(greedy.to_json().as_bytes()), Err(VaultError::DamagedVault));
}

#[test]
fn a_newer_version_is_not_taken_for_damage() {
    let file = vault().0.to_json();
    for version in ["3", "3.0", "778e2"] {
        let newer = file.replace("\"version\":1", &format!("\"version\":{version}"));
        assert_eq!(Vault::parse(newer.as_bytes()), Err(VaultError::NewerVault));
    }
}

#[test]
fn a_passkey_opens_it_until_it_is_removed() {
    let (mut vault, _) = vault();
    let key = vault.unlock(&vault.kdf().derive("correct horse").unwrap()).unwrap();
    let [output, other] = [1, 2].map(|byte| SecretKey::from_bytes(&[byte; 32]).unwrap());
    vault.add_passkey(&key, "id".into(), "salt".into(), &output).unwrap();
    let mut vault = Vault::parse(vault.to_json().as_bytes()).unwrap();
    assert!(vault.open(&vault.unlock_with_passkey(&output).unwrap()).is_ok());
    assert_eq!(vault.unlock_with_passkey(&other).err(), Some(VaultError::WrongPasskey));
    vault.remove_passkey();
    assert_eq!(vault.unlock_with_passkey(&output).err(), Some(VaultError::WrongPasskey));
}

#[test]
fn what_is_kept_beside_it_opens_only_in_its_place_and_for_its_wallet() {
    let [own, other] = [(); 2].map(|()| SideKey::of(&Contents::new().unwrap()));
    let sealed = own.seal("here", &"draft".into()).unwrap();
    assert_eq!(own.open("here", &sealed), Some("draft".into()));
    assert_eq!((own.open("there", &sealed), other.open("here", &sealed)), (None, None));
    assert_ne!(own.hide("name"), other.hide("name"));
}
