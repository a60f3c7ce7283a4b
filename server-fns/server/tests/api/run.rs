//! A chain's first thread, and what people's devices do in it.

use std::ops::Deref;

use sealmark_client::{
    approval::{STATEMENTS, ThreadView},
    random,
    sealed::{self, FileKey, Opener, SealError, Sealer, SealingKey, part_route},
    statement,
};
use sealmark_verifier::{
    approval::{Act, Thread},
    bundle::{self, Checked},
    person::RoleCredential,
    private::SealedFile,
    text::Text,
};
use serde_json::{Value, json};

use super::{
    fixture::{Answer, URL, text},
    office::{Office, Somebody},
};

pub struct Run {
    pub office: Office,
    pub chain: Value,
    pub thread: String,
}

impl Deref for Run {
    type Target = Office;

    fn deref(&self) -> &Office {
        &self.office
    }
}

/// `rights` has `r` to read, `w` to write, `V` for a required validator and `v` for an optional one.
pub fn member(who: &Somebody, rights: &str) -> Value {
    let validator =
        [('V', "required"), ('v', "optional")].into_iter().find(|(letter, _)| rights.contains(*letter));
    json!({"person": who.id, "reads": rights.contains('r'), "writes": rights.contains('w'), "validator": validator.map(|(_, name)| name)})
}

/// With `counts`, it takes that many certificates.
pub fn step(id: &str, counts: Option<(usize, usize)>, members: &[Value]) -> Value {
    let category = counts
        .map(|(least, most)| json!({"id": "c", "name": "Certificates", "required": true, "least": least, "most": most}));
    json!({"id": id, "name": format!("Step {id}"), "categories": Vec::from_iter(category), "members": members})
}

pub fn chain(leader: &Somebody, steps: &[Value]) -> Value {
    json!({"id": random::token().unwrap(), "name": "Exports", "leader": leader.id, "forLicences": false, "steps": steps})
}

impl Run {
    pub async fn new(office: Office, chain: Value) -> Self {
        office.manage("save_chain", json!({"chain": chain})).await.ok();
        let view = office.manage("inspect_chain", json!({"id": chain["id"]})).await.ok();
        Self { thread: view["threads"][0]["id"].as_str().unwrap_or_default().to_owned(), office, chain }
    }

    /// Gives the writer, the validators of steps 1 to 3, and the leader.
    pub async fn three_steps() -> (Self, [Somebody; 5]) {
        Self::three_steps_in(Office::new().await).await
    }

    pub async fn three_steps_in(office: Office) -> (Self, [Somebody; 5]) {
        let people = office.people(["writer", "first", "second", "third", "leader"]).await;
        let [writer, first, second, third, leader] = &people;
        let steps = [
            step("1", Some((1, 3)), &[member(writer, "rw"), member(first, "V")]),
            step("2", None, &[member(second, "V")]),
            step("3", None, &[member(third, "V")]),
        ];
        (Self::new(office, chain(leader, &steps)).await, people)
    }

    pub async fn edit(&mut self, change: impl FnOnce(&mut Value)) -> Answer {
        change(&mut self.chain);
        self.save_chain(&self.chain).await
    }

    pub async fn open(&self, who: &Somebody) -> Answer {
        self.call("open_thread", &who.token, json!({"id": self.thread})).await
    }

    pub async fn view(&self, who: &Somebody) -> ThreadView {
        serde_json::from_value(self.open(who).await.ok()).unwrap()
    }

    pub async fn checked(&self, who: &Somebody) -> Checked<Thread> {
        bundle::check(
            self.view(who).await.bundle.as_bytes(),
            &self.server.log.operator.did,
            Some(&self.thread),
        )
        .unwrap()
    }

    /// The id of the step that it is at, or "done".
    pub async fn at(&self, who: &Somebody) -> String {
        self.checked(who).await.record.current().map_or("done".to_owned(), |step| step.id.clone())
    }

    pub async fn credential(&self, who: &Somebody) -> RoleCredential {
        RoleCredential::verify(text(&self.profile(&who.token).await.ok()["credential"])).unwrap()
    }

    pub fn body(
        &self,
        who: &Somebody,
        credential: &RoleCredential,
        statement: &impl serde::Serialize,
    ) -> String {
        statement::sign(statement, who.wallet.key(), credential, URL, self.server.log.now())
            .unwrap()
            .to_string()
    }

    pub async fn send(&self, who: &Somebody, body: String) -> Answer {
        self.request("POST", STATEMENTS, &who.token, body).await
    }

    /// Signs `act`, and then shares what others wait for.
    pub async fn sign(&self, who: &Somebody, act: Act) -> Answer {
        let statement = self.checked(who).await.record.statement(act);
        let answer = self.send(who, self.body(who, &self.credential(who).await, &statement)).await;
        self.share(who).await;
        answer
    }

    pub async fn key(&self, who: &Somebody, file: &str) -> Option<FileKey> {
        SealingKey::of(&who.wallet).unwrap(file, self.view(who).await.sharing.files.get(file)?.key.as_ref()?)
    }

    pub async fn share(&self, who: &Somebody) {
        for (recipient, files) in self.view(who).await.sharing.waiting {
            let (recipient, mut keys) = (recipient.verify(&self.server.log.operator).unwrap(), Vec::new());
            for file in files {
                keys.push((file.clone(), recipient.wrap(&self.key(who, &file).await.unwrap()).unwrap()));
            }
            let to = recipient.subject();
            self.call(
                "share_keys",
                &who.token,
                json!({"record": self.thread, "person": to.person, "did": to.id, "keys": keys}),
            )
            .await
            .ok();
        }
    }

    pub async fn begin(&self, who: &Somebody, size: usize) -> Answer {
        self.call("begin_upload", &who.token, json!({"record": self.thread, "size": size})).await
    }

    /// Sends a file, and signs nothing.
    pub async fn store(&self, who: &Somebody, content: &[u8]) -> SealedFile {
        let (id, size) = (text(&self.begin(who, content.len()).await.ok()).to_owned(), content.len() as u64);
        let mut sealer = Sealer::new(&id, "secret name.pdf", size).unwrap();
        for (number, part) in sealed::parts(size).enumerate() {
            let bytes = sealer.seal(&content[part.start as usize..part.end as usize]).unwrap();
            self.request("POST", &part_route(&id, number), &who.token, bytes).await.ok();
        }
        let (file, label, key) = sealer.finish().unwrap();
        let key = SealingKey::of(&who.wallet).wrap(&key).unwrap();
        self.call("finish_upload", &who.token, json!({"file": id, "label": label, "key": key})).await.ok();
        file
    }

    pub async fn upload(&self, who: &Somebody, step: &str, content: &[u8]) -> SealedFile {
        let file = self.store(who, content).await;
        self.sign(who, uploaded(step, &file)).await.ok();
        file
    }

    pub async fn approve(&self, who: &Somebody, file: &SealedFile) -> Answer {
        self.sign(who, Act::Approved { file: file.id.clone(), hash: file.hash }).await
    }

    pub async fn decline(&self, who: &Somebody, file: &SealedFile) -> Answer {
        let reason = self.key(who, &file.id).await.unwrap().seal_reason("secret reason").unwrap();
        self.sign(who, Act::Declined { file: file.id.clone(), reason }).await
    }

    pub async fn part(&self, who: &Somebody, file: &str, number: usize) -> Answer {
        self.request("GET", &part_route(file, number), &who.token, ()).await
    }

    pub async fn read(&self, who: &Somebody, id: &str) -> Result<Vec<u8>, SealError> {
        let (key, file) = (
            self.key(who, id).await.unwrap(),
            self.checked(who).await.record.document(id).unwrap().file.clone(),
        );
        let mut opener =
            Opener::new(&key, &file, &key.open_label(&file, &self.view(who).await.sharing.files[id].label)?)?;
        let mut content = Vec::new();
        for number in 0..sealed::parts(file.size).count() {
            content.extend(opener.open(&self.part(who, id, number).await.bytes)?);
        }
        opener.finish().map(|()| content)
    }

    /// What the portal says of threads that cannot move on.
    pub async fn stalls(&self) -> Vec<String> {
        let stalls: Vec<(String, Text)> =
            serde_json::from_value(self.manage("stalled_threads", json!({})).await.ok()).unwrap();
        stalls.iter().map(|(_, text)| text.to_string()).collect()
    }

    /// What `who` has been told, newest first.
    pub async fn notices(&self, who: &Somebody) -> Vec<String> {
        let notices: Vec<sealmark_client::notice::NoticeView> =
            serde_json::from_value(self.call("read_notices", &who.token, json!({})).await.ok()).unwrap();
        notices.iter().filter(|notice| !notice.seen).map(|notice| notice.text.to_string()).collect()
    }
}

pub fn uploaded(step: &str, file: &SealedFile) -> Act {
    Act::Uploaded { step: step.to_owned(), category: "c".to_owned(), file: file.clone() }
}
