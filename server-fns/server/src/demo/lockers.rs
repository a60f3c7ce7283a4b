//! The demo's lockers: one that can be shared, and one that awaits its bank agent.

use anyhow::bail;
use sealmark_client::{
    batch::Logged,
    calls,
    locker::{LockerView, STATEMENTS, new_id},
    sealed::Sharing,
};
use sealmark_verifier::{
    bundle,
    locker::{Act, Locker},
    name::Label,
};

use super::{certificate, player::Player};

async fn open(player: &Player, id: &str) -> anyhow::Result<(Locker, Sharing)> {
    let LockerView::Inside { bundle, sharing, .. } =
        player.call(calls::OpenLocker { id: id.to_owned() }).await?
    else {
        bail!("a demo person takes no part in their locker");
    };
    Ok((bundle::check(bundle.as_bytes(), &player.operator.did, Some(id))?.record, sharing))
}

async fn sign(player: &Player, id: &str, act: Act) -> anyhow::Result<()> {
    let previous =
        if matches!(act, Act::Requested { .. }) { None } else { Some(open(player, id).await?.0.last) };
    player.send::<Logged>(STATEMENTS, player.sign(&act.after(id, previous))?).await?;
    Ok(player.share(id, &open(player, id).await?.1).await?)
}

pub(super) async fn play(customer: &Player, banker: &Player) -> anyhow::Result<()> {
    let (deed, will) = (new_id()?, new_id()?);
    for (id, name) in [(&deed, "Title deed"), (&will, "My will")] {
        sign(customer, id, Act::Requested { name: Label::parse(name)?, agent: banker.me().into() }).await?;
    }
    sign(banker, &deed, Act::Reviewed).await?;
    let content = certificate::pdf(&["Title deed", "Plot 42, with 60 carob trees", "Made up for the demo"]);
    let (file, ..) = banker.upload(&deed, "Title deed.pdf", &content).await?;
    sign(banker, &deed, Act::Uploaded { identifier: Label::parse("DB-0042")?, files: vec![file] }).await
}
