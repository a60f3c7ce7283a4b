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
fn a_file_cannot_demand_endless_work() {
    let mut value = json::write(&vault().0);
    value["kdf"]["memoryKiB"] = 4_000_000.into();
    let greedy: Vault = json::read(&value).unwrap();
    assert_eq!(Vault::parse(greedy.to_json().as_bytes()), Err(VaultError::DamagedVault));
}

#[test]
fn a_newer_version_is_not_taken_for_damage() {
    let newer = vault().0.to_json().replace("\"version\":1", "\"version\":2");
    assert_eq!(Vault::parse(newer.as_bytes()), Err(VaultError::NewerVault));
}
