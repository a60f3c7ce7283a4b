//! The least that a server could do for a signed event, for `make bench` to compare with: check its one
//! signature, on every core, and append its bytes to a file in groups that each wait for the disk.
//!
//! It takes a file with one request body on each line, and prints events a second.

use std::{
    env,
    fs::{self, File},
    io::Write,
    sync::mpsc,
    thread,
    time::Instant,
};

use anyhow::{Context, Result, ensure};
use sealmark_verifier::identity::{Did, Jwt};
use serde_json::Value;

/// As many as the benchmark has waiting on the server.
const WAITING: usize = 192;

fn take_apart(body: &str) -> Result<(Jwt, Did, &str)> {
    let json: Value = serde_json::from_str(body)?;
    let jwt = Jwt::parse(json.get("vp_token").and_then(Value::as_str).context("a body has no vp_token")?)?;
    let signer = jwt.unverified_claims().did("iss")?;
    Ok((jwt, signer, body))
}

fn main() -> Result<()> {
    let path = env::args().nth(1).context("give a file of request bodies")?;
    let bodies = fs::read_to_string(&path)?;
    // Parsing is not timed.
    let events: Vec<_> = bodies.lines().map(take_apart).collect::<Result<_>>()?;
    let mut log = File::create(format!("{path}.log"))?;
    let share = events.len().div_ceil(thread::available_parallelism()?.get()).max(1);
    let (checked, to_commit) = mpsc::sync_channel(WAITING);

    let began = Instant::now();
    let committed = thread::scope(|scope| -> Result<usize> {
        for events in events.chunks(share) {
            let checked = checked.clone();
            let holds = |(jwt, signer, _): &&(Jwt, Did, &str)| jwt.claims_signed_by(signer.key()).is_ok();
            scope.spawn(move || events.iter().filter(holds).try_for_each(|(.., body)| checked.send(*body)));
        }
        drop(checked);
        let mut committed = 0;
        while let Ok(first) = to_commit.recv() {
            let group: Vec<&str> = [first].into_iter().chain(to_commit.try_iter()).take(WAITING).collect();
            log.write_all(group.concat().as_bytes())?;
            log.sync_data()?;
            committed += group.len();
        }
        Ok(committed)
    })?;
    ensure!(committed == events.len(), "a signature did not hold");
    println!("{}", committed as f64 / began.elapsed().as_secs_f64());
    Ok(())
}
