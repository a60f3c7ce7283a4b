//! A person sends sealed files for a record of any kind, and shares their keys.

use sealmark_verifier::identity::Did;

calls! {
    /// Gives `person`, whose key is `did`, wrapped `keys`, each after its file's id.
    "share_keys" => fn share_keys(
        record: String, person: String, did: Did, keys: Vec<(String, String)>
    ) -> ();

    /// Makes room for a file of `size` bytes, and gives its id.
    "begin_upload" => fn begin_upload(record: String, size: u64) -> String;

    /// Adds a file's sealed label, and its key for the caller, once all its parts are there.
    "finish_upload" => fn finish_upload(file: String, label: String, key: String) -> ();

    /// Removes a file that no statement names.
    "abandon_upload" => fn abandon_upload(file: String) -> ();

    /// Blocks a file that is not what was signed, and raises the alert.
    "report_damage" => fn report_damage(file: String) -> ();

    /// Throws away the caller's key for a file, because it does not open, so that another reader shares it afresh.
    "drop_key" => fn drop_key(file: String) -> ();
}
