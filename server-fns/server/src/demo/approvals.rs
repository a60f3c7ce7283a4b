//! The demo's chains, one of which is under way.

use anyhow::Context;
use sealmark_client::{approval::STATEMENTS, batch::Logged, calls, random};
use sealmark_service::approval::{Approvals, chains, lists};
use sealmark_store::log::Writer;
use sealmark_verifier::{
    approval::{Act, Chain, Thread},
    bundle, json,
};
use serde_json::json;

use super::{certificate, player::Player};

fn chains_of([clerk, inspector, director]: [&str; 3]) -> anyhow::Result<[Chain; 2]> {
    let validator =
        |person| json!({"person": person, "reads": true, "writes": false, "validator": "required"});
    let papers = json!([{"id": "1", "name": "Certificates", "required": true, "least": 1, "most": 3}, {"id": "2", "name": "Photos", "required": false, "least": 1, "most": 5}]);
    let uploads = json!({"person": clerk, "reads": true, "writes": true, "validator": "required"});
    let export = json!({"id": random::token()?, "name": "Export certificates", "leader": director, "forLicences": false, "steps": [
        {"id": "1", "name": "Dairy", "categories": papers, "members": [uploads]},
        {"id": "2", "name": "Inspection", "categories": [], "members": [validator(inspector)]},
        {"id": "3", "name": "Sign-off", "categories": [], "members": [validator(director)]},
    ]});
    let licences = json!({"id": random::token()?, "name": "Licence applications", "leader": director, "forLicences": true, "steps": [
        {"id": "1", "name": "Inspection", "categories": papers, "members": [validator(inspector)]},
    ]});
    Ok([json::read(&export)?, json::read(&licences)?])
}

async fn sign(player: &Player, id: &str, act: Act) -> anyhow::Result<()> {
    let open = || player.call(calls::OpenThread { id: id.to_owned() });
    let thread =
        bundle::check::<Thread>(open().await?.bundle.as_bytes(), &player.operator.did, Some(id))?.record;
    player.send::<Logged>(STATEMENTS, player.sign(&thread.statement(act))?).await?;
    Ok(player.share(id, &open().await?.sharing).await?)
}

/// It leaves a certificate waiting for the inspector.
pub(super) async fn play(approvals: &Approvals, players: [&Player; 3]) -> anyhow::Result<()> {
    let ([export, licences], [clerk, _, director]) =
        (chains_of(players.map(|player| player.me().person.as_str()))?, players);
    let (mut write, admin) = (Writer::begin(&approvals.log).await?, director.me().full_name());
    chains::define(approvals, &mut write, &export, &admin).await?;
    if approvals.issues_licences {
        chains::define(approvals, &mut write, &licences, &admin).await?;
    }
    write.commit().await?;

    let thread = lists::inspect(&approvals.log, &export.id, None)
        .await?
        .view
        .threads
        .pop()
        .context("a chain has a first thread")?
        .id;
    let content = certificate::pdf(&[
        "Laboratory certificate",
        "Halloumi, Old Carob Dairy",
        "Listeria: not detected",
        "Made up for the demo",
    ]);
    let (file, ..) = clerk.upload(&thread, "Laboratory certificate.pdf", &content).await?;
    let approval = Act::Approved { file: file.id.clone(), hash: file.hash };
    sign(clerk, &thread, Act::Uploaded { step: "1".to_owned(), category: "1".to_owned(), file }).await?;
    sign(clerk, &thread, approval).await
}
