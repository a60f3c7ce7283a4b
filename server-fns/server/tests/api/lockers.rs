//! Lockers: the whole table of transitions, and who is given the documents.

mod access;

use sealmark_client::{
    Problem,
    batch::Logged,
    calls,
    locker::{Door, LockerView, STATEMENTS, Standing, new_id},
    sealed::{Opener, Sharing, part_route},
};
use sealmark_server::demo::Player;
use sealmark_service::locker::LockerTable;
use sealmark_store::record::Table;
use sealmark_verifier::{
    bundle,
    digest::Digest,
    locker::{Act, Locker, State},
    name::Label,
    private::{Note, SealedFile, Stage},
    time::MINUTE,
};
use serde_json::json;

use super::office::{Office, Somebody, news, refusal};

const PEOPLE: [(&str, &str); 6] = [
    ("owner", ""),
    ("agent", "bank agent"),
    ("third", ""),
    ("rival", "bank agent"),
    ("stranger", ""),
    ("admin", "admin"),
];
const EVERYBODY: &str = "owner agent third rival stranger admin";
const ACTIONS: [&str; 10] =
    ["review", "reject", "upload", "share", "request", "accept", "refuse", "release", "revoke", "terminate"];

/// Written from the specification, not from the rules. "third" is whoever asked, or is being shared with.
const TABLE: [(State, &str, &str, State); 15] = [
    (State::Requested, "terminate", "owner", State::Terminated),
    (State::DocumentReview, "terminate", "owner", State::Terminated),
    (State::Requested, "review", "agent", State::DocumentReview),
    (State::Requested, "reject", "agent", State::Terminated),
    (State::DocumentReview, "reject", "agent", State::Terminated),
    (State::DocumentReview, "upload", "agent", State::AvailableToShare),
    (State::AvailableToShare, "share", "owner", State::SharingWithThirdParty),
    (State::AvailableToShare, "request", EVERYBODY, State::SharingRequestPending),
    (State::SharingRequestPending, "accept", "owner", State::SharingWithThirdParty),
    (State::SharingRequestPending, "refuse", "owner", State::AvailableToShare),
    (State::SharingWithThirdParty, "release", "third", State::AvailableToShare),
    (State::SharingWithThirdParty, "revoke", "owner", State::AvailableToShare),
    (State::AvailableToShare, "terminate", "owner agent", State::Terminated),
    (State::SharingRequestPending, "terminate", "owner agent", State::Terminated),
    (State::SharingWithThirdParty, "terminate", "owner agent", State::Terminated),
];

struct Bank {
    office: Office,
    people: Vec<(Somebody, Player)>,
}

fn label(text: &str) -> Label {
    Label::parse(text).unwrap()
}

impl Bank {
    async fn new() -> Self {
        let (office, mut people) = (Office::new().await, Vec::new());
        for (name, roles) in PEOPLE {
            let who = office.person(name, roles).await;
            let player = office.device_of(&who).await;
            people.push((who, player));
        }
        Self { office, people }
    }

    fn find(&self, name: &str) -> &(Somebody, Player) {
        &self.people[PEOPLE.iter().position(|(known, _)| *known == name).unwrap()]
    }

    fn who(&self, name: &str) -> &Player {
        &self.find(name).1
    }

    async fn stored(&self, id: &str) -> Option<Locker> {
        LockerTable::load(&mut self.office.server.log.db.read().await.unwrap(), id).await.unwrap()
    }

    async fn sign(&self, name: &str, id: &str, act: Act) -> Result<Logged, Problem> {
        let (who, previous) = (self.who(name), self.stored(id).await.map(|locker| locker.last));
        who.send(STATEMENTS, who.sign(&act.after(id, previous)).unwrap()).await
    }

    async fn note(&self, name: &str, words: &str) -> Note {
        let owner = self.who("owner");
        let key = sealmark_service::identity::person::directory(
            &self.office.server.log,
            &mut self.office.server.log.db.read().await.unwrap(),
            &[&owner.me().person],
        )
        .await;
        let key =
            key.unwrap().pop_first().unwrap().1.keys.unwrap().1.verify(&owner.operator).unwrap().addressee();
        self.who(name).sealing_key().seal_note(words, &key).unwrap()
    }

    async fn take(&self, name: &str, id: &str, action: &str) -> Result<Logged, Problem> {
        let until = self.office.server.log.now().plus(10 * MINUTE);
        let act = match action {
            "review" => Act::Reviewed,
            "reject" => Act::Rejected { reason: self.note(name, "secret reason").await },
            "upload" => {
                // Somebody who cannot send a file tries the statement all the same.
                let made_up =
                    SealedFile { id: "a".to_owned(), size: 1, hash: Digest::of(""), label: Digest::of("") };
                let file = self
                    .who(name)
                    .upload(id, "deed.pdf", b"the deed")
                    .await
                    .map_or(made_up, |(file, ..)| file);
                Act::Uploaded { identifier: label("B-1"), files: vec![file] }
            }
            "share" => Act::Shared {
                with: self.who("third").me().into(),
                purpose: self.note(name, "secret purpose").await,
                until,
            },
            "request" => Act::AccessRequested { purpose: self.note(name, "secret purpose").await },
            "accept" => Act::Accepted { until: Some(until) },
            "refuse" => Act::AccessRejected,
            "release" => Act::Released,
            "revoke" => Act::Revoked,
            _ => Act::Terminated,
        };
        self.sign(name, id, act).await
    }

    async fn locker_in(&self, state: State) -> String {
        let id = new_id().unwrap();
        self.sign("owner", &id, Act::Requested { name: label("Deed"), agent: self.who("agent").me().into() })
            .await
            .unwrap();
        let steps = [
            ("agent", "review"),
            ("agent", "upload"),
            ("third", "request"),
            ("owner", "accept"),
            ("owner", "terminate"),
        ];
        for (name, action) in
            steps.into_iter().take(State::ALL.iter().position(|known| *known == state).unwrap())
        {
            self.take(name, &id, action).await.unwrap();
        }
        assert_eq!(self.stored(&id).await.unwrap().state, state);
        id
    }

    async fn inside(&self, name: &str, id: &str) -> (Locker, Sharing) {
        let LockerView::Inside { bundle, sharing, .. } =
            self.who(name).call(calls::OpenLocker { id: id.to_owned() }).await.unwrap()
        else {
            panic!()
        };
        (bundle::check(bundle.as_bytes(), &self.who(name).operator.did, Some(id)).unwrap().record, sharing)
    }

    async fn door(&self, name: &str, id: &str) -> Door {
        let LockerView::Outside(door) =
            self.who(name).call(calls::OpenLocker { id: id.to_owned() }).await.unwrap()
        else {
            panic!()
        };
        door
    }

    /// Being shared with "third", who has been given the key.
    async fn shared(&self) -> String {
        let id = self.locker_in(State::SharingWithThirdParty).await;
        self.who("agent").share(&id, &self.inside("agent", &id).await.1).await.unwrap();
        id
    }

    async fn part(&self, name: &str, id: &str) -> super::fixture::Answer {
        self.office
            .request(
                "GET",
                &part_route(&self.stored(id).await.unwrap().files[0].id, 0),
                &self.find(name).0.token,
                (),
            )
            .await
    }

    async fn read(&self, name: &str, id: &str) -> Vec<u8> {
        let (locker, sharing) = self.inside(name, id).await;
        let (file, stored) = (&locker.files[0], &sharing.files[&locker.files[0].id]);
        let key = self.who(name).sealing_key().unwrap(&file.id, stored.key.as_ref().unwrap()).unwrap();
        let mut opener = Opener::new(&key, file, &key.open_label(file, &stored.label).unwrap()).unwrap();
        opener.open(&self.part(name, id).await.bytes).unwrap()
    }
}

#[tokio::test]
async fn every_state_action_and_person_goes_by_the_table() {
    let (bank, mut allowed) = (Bank::new().await, 0);
    for state in State::ALL {
        let mut id = bank.locker_in(state).await;
        for (action, (name, _)) in
            ACTIONS.into_iter().flat_map(|action| PEOPLE.map(|person| (action, person)))
        {
            let row = TABLE.iter().find(|(from, what, who, _)| {
                (*from, *what) == (state, action) && who.split(' ').any(|who| who == name)
            });
            let (before, outcome) = (bank.stored(&id).await, bank.take(name, &id, action).await);
            let case = format!("{name} tries {action} in {state:?}");
            match row {
                Some((.., next)) => {
                    outcome.expect(&case);
                    assert_eq!(bank.inside("owner", &id).await.0.state, *next, "{case}");
                    (id, allowed) = (bank.locker_in(state).await, allowed + 1);
                }
                None => assert_eq!(
                    (outcome.expect_err(&case).code, bank.stored(&id).await),
                    ("NotNow".to_owned(), before),
                    "{case}"
                ),
            }
        }
    }
    assert_eq!(allowed, 23);
}

#[tokio::test]
async fn an_expired_share_reads_nothing_and_frees_the_locker() {
    let bank = Bank::new().await;
    let id = bank.shared().await;
    assert_eq!(bank.read("third", &id).await, b"the deed");
    bank.office.server.log.clock.advance(10 * MINUTE);

    bank.part("third", &id).await.refused(404, "NoSuchFile", "");
    assert_eq!(bank.door("third", &id).await.grant.unwrap().1, Stage::Expired);
    assert_eq!(
        bank.who("third").call(calls::MyLockers { before: None }).await.unwrap().0[0].standing,
        Standing::ThirdParty(Stage::Expired)
    );
    for (name, action) in [("third", "release"), ("owner", "revoke")] {
        assert_eq!(refusal(bank.take(name, &id, action).await), "NotNow");
    }
    bank.take("stranger", &id, "request").await.unwrap();
    let history: Vec<String> =
        bank.inside("owner", &id).await.0.history.iter().map(|line| line.what.to_string()).collect();
    assert_eq!(history[5..], ["The access of Test third expired.", "Test stranger asked for access."]);
    let past = Act::Accepted { until: Some(bank.office.server.log.now()) };
    assert!(bank.sign("owner", &id, past).await.unwrap_err().detail.contains("must be in the future"));
}

#[tokio::test]
async fn documents_go_only_to_those_who_take_part() {
    let bank = Bank::new().await;
    for (ending, readers) in [
        ("", "owner agent third"),
        ("release", "owner agent"),
        ("revoke", "owner agent"),
        ("terminate", "owner"),
    ] {
        let id = bank.shared().await;
        if !ending.is_empty() {
            bank.take(if ending == "release" { "third" } else { "owner" }, &id, ending).await.unwrap();
        }
        for (name, _) in PEOPLE {
            match readers.contains(name) {
                true => assert_eq!(bank.read(name, &id).await, b"the deed"),
                false => bank.part(name, &id).await.refused(404, "NoSuchFile", ""),
            }
        }
    }
    let id = bank.locker_in(State::SharingRequestPending).await;
    bank.part("third", &id).await.refused(404, "NoSuchFile", "");
    let door = bank.door("stranger", &id).await;
    assert!(door.grant.is_none() && door.opening.is_none());
    assert_eq!(
        refusal(bank.who("stranger").call(calls::OpenLocker { id: new_id().unwrap() }).await),
        "UnknownLocker"
    );
    bank.office.call("open_locker", "", json!({"id": id})).await.refused(401, "SignedOut", "");
    assert_ne!(bank.office.get(&format!("/bundle?id={id}")).await.status, 200);
}

#[tokio::test]
async fn a_purpose_is_for_the_owner_and_the_asker_and_each_hears_of_the_other() {
    let bank = Bank::new().await;
    let id = bank.locker_in(State::SharingRequestPending).await;
    let purpose = bank.inside("owner", &id).await.0.grants[0].purpose.clone();
    let read = ["owner", "third", "agent"].map(|name| bank.who(name).sealing_key().open_note(&purpose));
    assert_eq!(read, [Some("secret purpose".to_owned()), Some("secret purpose".to_owned()), None]);
    assert!(bank.office.stored().await.iter().all(|(row,)| !row.contains("secret purpose")));
    assert_eq!(news(bank.who("owner")).await, ["Deed: Test third asked for access."]);
    bank.take("owner", &id, "refuse").await.unwrap();
    assert_eq!(news(bank.who("third")).await, ["Deed: Test owner rejected the request of Test third."]);
    assert!(news(bank.who("agent")).await.iter().all(|line| !line.contains("Test third")));
}

#[tokio::test]
async fn a_locker_needs_a_real_agent_a_fresh_id_and_the_latest_statement() {
    let bank = Bank::new().await;
    let request = |agent: &str| Act::Requested { name: label("Deed"), agent: bank.who(agent).me().into() };
    assert_eq!(refusal(bank.sign("owner", &new_id().unwrap(), request("stranger")).await), "NoSuchParty");
    assert_eq!(refusal(bank.sign("agent", &new_id().unwrap(), request("agent")).await), "OwnAgent");
    for id in ["", "locker-short", &"a".repeat(32)] {
        assert_eq!(refusal(bank.sign("owner", id, request("agent")).await), "UnknownLocker");
    }
    let (id, owner) = (bank.locker_in(State::AvailableToShare).await, bank.who("owner"));
    let stale =
        owner.sign(&Act::Terminated.after(&id, bank.stored(&id).await.map(|locker| locker.last))).unwrap();
    bank.take("third", &id, "request").await.unwrap();
    assert_eq!(refusal(owner.send::<Logged>(STATEMENTS, stale.clone()).await), "RecordMoved");
    assert_eq!(refusal(bank.who("third").send::<Logged>(STATEMENTS, stale).await), "BorrowedLicence");
    assert_eq!(owner.call(calls::BankAgents {}).await.unwrap().len(), 2);
}
