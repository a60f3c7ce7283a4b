use sealmark_verifier::{digest::Digest, private::SealedFile};

use super::*;
use crate::vault::Contents;

fn sealed(content: &[u8]) -> (SealedFile, String, FileKey, Vec<Vec<u8>>) {
    let mut sealer = Sealer::new("id", "report.pdf", content.len() as u64).unwrap();
    let parts = parts(content.len() as u64)
        .map(|part| sealer.seal(&content[part.start as usize..part.end as usize]).unwrap())
        .collect();
    let (file, label, key) = sealer.finish().unwrap();
    (file, label, key, parts)
}

fn opened(file: &SealedFile, label: &str, key: &FileKey, parts: &[Vec<u8>]) -> Result<Vec<u8>, SealError> {
    let mut opener = Opener::new(key, file, &key.open_label(file, label)?)?;
    let content = parts.iter().map(|part| opener.open(part)).collect::<Result<Vec<_>, _>>()?.concat();
    opener.finish().map(|()| content)
}

#[test]
fn a_file_comes_back_whole_whatever_its_length() {
    for size in [1, PART_BYTES, PART_BYTES + 1] {
        let content = vec![7; size as usize];
        let (file, label, key, parts) = sealed(&content);
        assert_eq!(opened(&file, &label, &key, &parts), Ok(content));
    }
    assert_eq!((check_size(0), check_size(MAX_FILE_BYTES)), (Err(SealError::EmptyFile), Ok(())));
    assert_eq!(check_size(MAX_FILE_BYTES + 1), Err(SealError::FileTooLarge { megabytes: 200 }));
}

#[test]
fn a_part_that_is_changed_moved_or_missing_is_noticed_and_so_is_a_false_hash() {
    let (file, label, key, parts) = sealed(&vec![7; 2 * PART_BYTES as usize + 1]);
    let changes: [fn(&mut Vec<Vec<u8>>); 3] =
        [|parts| parts[1][9] ^= 1, |parts| parts.swap(0, 1), |parts| parts.truncate(2)];
    for change in changes {
        let mut parts = parts.clone();
        change(&mut parts);
        assert_eq!(opened(&file, &label, &key, &parts), Err(SealError::FileAltered));
    }
    let other = Digest::of("other");
    for signed in [SealedFile { hash: other, ..file.clone() }, SealedFile { label: other, ..file }] {
        assert_eq!(opened(&signed, &label, &key, &parts), Err(SealError::FileAltered));
    }
}

#[test]
fn the_same_content_never_has_the_same_hash() {
    assert_ne!(sealed(b"yes").0.hash, sealed(b"yes").0.hash);
}

#[test]
fn a_wrapped_key_opens_only_for_its_wallet_and_its_file() {
    let ([own, other], (_, _, key, _)) =
        ([(); 2].map(|()| SealingKey::of(&Contents::new().unwrap())), sealed(b"a"));
    let (wrapped, reason) = (own.wrap(&key).unwrap(), key.seal_reason("Blurred").unwrap());
    assert_eq!(own.unwrap("id", &wrapped).unwrap().open_reason(&reason).as_deref(), Some("Blurred"));
    assert!(own.unwrap("another", &wrapped).is_none() && other.unwrap("id", &wrapped).is_none());
}
