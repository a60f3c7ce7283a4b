//! A witness against its standard, and cosignatures in bundles.

use axum::{body::Body, http::Request};
use sealmark_client::ledger::Consistency;
use sealmark_service::witness;
use sealmark_store::log;
use sealmark_system::witness::Witness;
use sealmark_tools::witness::{Node, memory::FILE};
use sealmark_verifier::{
    bundle::{Bundle, Failure},
    digest::Digest,
    json,
    log::{Cosigned, Cosigner, Hash, LogError, LogSigner, Tree},
};
use tower::ServiceExt;

use super::{chain::Chain, fixture::Fixture};

pub async fn ask(node: &axum::Router, method: &str, route: &str, body: String) -> (u16, String) {
    let answer = node
        .clone()
        .oneshot(Request::builder().method(method).uri(route).body(Body::from(body)).unwrap())
        .await
        .unwrap();
    let status = answer.status().as_u16();
    (
        status,
        String::from_utf8(axum::body::to_bytes(answer.into_body(), usize::MAX).await.unwrap().into())
            .unwrap(),
    )
}

async fn proof(chain: &Chain, earlier: Tree) -> Vec<Hash> {
    json::read::<Consistency>(&chain.get(&Consistency::route(&[earlier])).await.ok()).unwrap().proofs.concat()
}

#[tokio::test]
async fn a_witness_answers_as_the_standard_says_and_remembers() {
    let (chain, folder) = (Chain::new().await, tempfile::tempdir().unwrap());
    let signer = &chain.server.log.keys.log;
    let open = || Node::open(folder.path(), Some("dairy.example"), vec![signer.key().clone()]);
    let first = log::latest(&chain.server.log).await.unwrap().tree();
    chain.finish("LOT-0001").await;
    let (second, proof) = (log::latest(&chain.server.log).await.unwrap().tree(), proof(&chain, first).await);
    let body = |old: u64, proof: &[Hash], signer: &LogSigner, tree: Tree| {
        format!(
            "old {old}\n{}\n{}",
            proof.iter().map(|hash| format!("{hash}\n")).collect::<String>(),
            signer.sign(&tree).unwrap()
        )
    };
    let last = format!("/{}/checkpoint", Digest::of(signer.origin()).to_hex());

    let node = open().unwrap();
    let (key, node) = (node.key().clone(), node.router());
    assert!(open().err().unwrap().to_string().contains("another process"));
    assert_eq!(ask(&node, "GET", &last, String::new()).await.0, 404);
    for (status, body) in [
        (422, body(0, &proof, signer, first)),
        (422, body(0, &[], signer, Tree { size: 0, ..first })),
        (404, body(0, &[], &LogSigner::new(&[1; 32]).unwrap(), first)),
        (403, body(0, &[], &LogSigner::named(signer.origin(), &[1; 32]).unwrap(), first)),
        (400, body(0, &[], signer, first).replace("old 0", "old 00")),
        (400, body(0, &[first.root; 64], signer, first)),
        (400, body(0, &[], signer, Tree { size: u64::MAX, ..first })),
        (400, String::new()),
        (413, " ".repeat(100_000)),
        (200, body(0, &[], signer, first)),
    ] {
        assert_eq!(ask(&node, "POST", "/add-checkpoint", body.clone()).await.0, status, "{body}");
    }
    drop(node);

    let node = open().unwrap().router();
    assert_eq!(
        ask(&node, "POST", "/add-checkpoint", body(0, &[], signer, second)).await,
        (409, format!("{}\n", first.size))
    );
    for (status, body) in [
        (400, body(second.size, &[], signer, first)),
        (422, body(first.size, &[], signer, Tree { root: second.root, ..first })),
        (422, body(first.size, &proof[1..], signer, second)),
        (422, body(first.size, &proof, signer, Tree { root: first.root, ..second })),
        (200, body(first.size, &[], signer, first)),
        (200, body(first.size, &proof, signer, second) + "— stranger AAAAAAAA\n"),
    ] {
        assert_eq!(ask(&node, "POST", "/add-checkpoint", body.clone()).await.0, status, "{body}");
    }
    let (_, note) = ask(&node, "GET", &last, String::new()).await;
    assert!(note.starts_with(&signer.sign(&second).unwrap()) && !note.contains("stranger"));
    assert_eq!(key.verify(&note, signer.origin()).unwrap().0, second);
    drop(node);

    let path = folder.path().join(FILE);
    std::fs::write(
        &path,
        std::fs::read_to_string(&path).unwrap().replace(&format!("\\n{}\\n", second.size), "\\n1\\n"),
    )
    .unwrap();
    assert!(format!("{:#}", open().err().unwrap()).contains("damaged"));
}

#[tokio::test]
async fn a_cosignature_counts_only_if_it_is_of_this_log_with_the_whole_record() {
    let (chain, witness) = (Chain::new().await, Cosigner::new("dairy.example", &[2; 32]).unwrap());
    let early = log::latest(&chain.server.log).await.unwrap().tree();
    let id = chain.finish("LOT-0001").await;
    let whole = log::latest(&chain.server.log).await.unwrap().tree();
    chain.open("LOT-0002").await;
    let cosigned = async |tree: Tree| {
        let note = chain.server.log.keys.log.sign(&tree).unwrap();
        let checkpoint = note.clone() + &witness.cosign(&note, chain.server.log.now()).unwrap();
        Cosigned { witness: witness.key().clone(), checkpoint, proof: proof(&chain, tree).await }
    };
    let witnesses = async |cosigned: Cosigned| {
        let bundle = Bundle { cosignatures: vec![cosigned], ..json::read(&chain.bundle(&id).await).unwrap() };
        chain
            .check(&bundle.seal(&chain.server.log.keys.operator).unwrap())
            .map(|checked| checked.witnesses.len())
    };
    assert_eq!(witnesses(cosigned(whole).await).await, Ok(1));
    assert_eq!(witnesses(cosigned(early).await).await, Ok(0));
    assert_eq!(
        witnesses(cosigned(Tree { root: early.root, ..whole }).await).await,
        Err(Failure::from(LogError::LogRewritten))
    );
    let other = Cosigner::new("dairy.example", &[3; 32]).unwrap().key().clone();
    assert_eq!(
        witnesses(Cosigned { witness: other, ..cosigned(whole).await }).await,
        Err(Failure::from(LogError::BadCosignature))
    );
}

#[tokio::test]
async fn a_conflict_over_the_same_size_is_a_refusal_and_not_an_outage() {
    for has_body in [true, false] {
        let answer = async move |request: String| {
            let size = request.split_once("\n\n").unwrap().1.lines().nth(1).unwrap();
            let is_stale = !request.starts_with(&format!("old {size}\n"));
            (
                axum::http::StatusCode::CONFLICT,
                if is_stale || has_body { format!("{size}\n") } else { String::new() },
            )
        };
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let key = Cosigner::new("dairy.example", &[2; 32]).unwrap().key().clone();
        let forked = Witness::parse(&format!("{key}@http://{}", listener.local_addr().unwrap())).unwrap();
        let router = axum::Router::new().route("/add-checkpoint", axum::routing::post(answer));
        tokio::spawn(axum::serve(listener, router).into_future());
        let fixture = Fixture::with(|config| config.witnesses = vec![forked.clone()]).await;
        let following =
            tokio::spawn(witness::follow(fixture.server.log.clone(), forked, fixture.server.config.timeout));
        let trouble = loop {
            match sealmark_store::log::cosignatures::standings(&fixture.server.log)
                .await
                .unwrap()
                .remove(0)
                .trouble
            {
                Some(trouble) => break trouble.to_string(),
                None => tokio::time::sleep(std::time::Duration::from_millis(10)).await,
            }
        };
        following.abort();
        assert!(trouble.starts_with("It refuses, because the log no longer extends"), "{trouble}");
    }
}
