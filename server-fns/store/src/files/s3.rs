//! An S3 bucket, set up by the variables that AWS's own tools read.

use std::{env, time::Duration};

use anyhow::{Context, bail, ensure};
use rusty_s3::{Credentials, S3Action, UrlStyle};
use sealmark_system::outgoing;
use ureq::{Body, http::Response};
use url::Url;

const TIMEOUT: Duration = Duration::from_secs(20);
/// How long a request's signature holds.
const SIGNED_FOR: Duration = Duration::from_secs(5 * 60);

pub(super) struct Bucket {
    bucket: rusty_s3::Bucket,
    prefix: String,
    credentials: Credentials,
    agent: ureq::Agent,
}

fn variable(names: [&str; 2]) -> Option<String> {
    names.into_iter().find_map(|name| env::var(name).ok().filter(|value| !value.is_empty()))
}

impl Bucket {
    pub fn new(url: &str) -> anyhow::Result<Self> {
        let place =
            url.strip_prefix("s3://").context("write --files as s3://BUCKET/PREFIX, or as a folder")?;
        let (name, prefix) = place.split_once('/').unwrap_or((place, ""));
        ensure!(
            !name.is_empty() && !name.contains(['@', ':']),
            "write --files as s3://BUCKET/PREFIX, with the keys in the environment"
        );
        let credentials = Credentials::from_env()
            .context("--files s3:// needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")?;
        let region = variable(["AWS_REGION", "AWS_DEFAULT_REGION"]).unwrap_or("us-east-1".to_owned());
        let endpoint = variable(["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"])
            .unwrap_or(format!("https://s3.{region}.amazonaws.com"));
        let endpoint = Url::parse(&endpoint).context("AWS_ENDPOINT_URL is not a URL")?;
        Ok(Self {
            bucket: rusty_s3::Bucket::new(endpoint, UrlStyle::Path, name.to_owned(), region)?,
            prefix: prefix
                .split('/')
                .filter(|folder| !folder.is_empty())
                .map(|folder| format!("{folder}/"))
                .collect(),
            credentials,
            agent: outgoing::agent(TIMEOUT, 0),
        })
    }

    pub fn put(&self, name: &str, bytes: &[u8]) -> anyhow::Result<()> {
        let url = self
            .bucket
            .put_object(Some(&self.credentials), &format!("{}{name}", self.prefix))
            .sign(SIGNED_FOR);
        body(self.agent.put(url.as_str()).send(bytes)?)?.map(drop).context("S3 did not store it")
    }

    pub fn get(&self, name: &str) -> anyhow::Result<Option<Vec<u8>>> {
        let url = self
            .bucket
            .get_object(Some(&self.credentials), &format!("{}{name}", self.prefix))
            .sign(SIGNED_FOR);
        body(self.agent.get(url.as_str()).call()?)
    }

    pub fn delete(&self, name: &str) -> anyhow::Result<()> {
        let url = self
            .bucket
            .delete_object(Some(&self.credentials), &format!("{}{name}", self.prefix))
            .sign(SIGNED_FOR);
        body(self.agent.delete(url.as_str()).call()?).map(drop)
    }
}

/// `None` only if the bucket is there and the object is not.
fn body(mut answer: Response<Body>) -> anyhow::Result<Option<Vec<u8>>> {
    let (status, bytes) = (answer.status(), answer.body_mut().read_to_vec()?);
    if status.is_success() {
        return Ok(Some(bytes));
    }
    // Only the code, since the rest can quote the signed request.
    let error = String::from_utf8_lossy(&bytes);
    match error.split_once("<Code>").and_then(|(_, rest)| rest.split_once('<')) {
        Some(("NoSuchKey", _)) => Ok(None),
        code => bail!("S3 answered {status} {}", code.unwrap_or_default().0),
    }
}
