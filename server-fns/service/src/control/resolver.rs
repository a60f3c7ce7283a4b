//! What a [GS1-conformant resolver](https://ref.gs1.org/standards/resolver/) says of a GTIN, a lot or a pack.

use maud::html;
use sealmark_client::Site;
use sealmark_store::{Result, db::sql, log::Log};
use sealmark_verifier::{
    batch::{DocumentId, Gtin, Link, is_lot},
    name::{Label, ProductName},
    text,
    text::{Locale, Text, ToText},
};
use serde_json::{Map, Value, json};

use crate::{batch::links, business::Business, plain_page, product};

const VOCABULARY: &str = "https://ref.gs1.org/voc/";
/// What makes JSON-LD of a linkset.
pub const CONTEXT: &str = "https://ref.gs1.org/standards/resolver/linkset-context";

/// The file at `/.well-known/gs1resolver`.
pub fn description(site: &Site) -> Value {
    json!({
        "name": site.operator.name,
        "resolverRoot": site.public_url,
        "supportedPrimaryKeys": ["01"],
        "supportedLinkType": [{"namespace": VOCABULARY, "prefix": "gs1:"}],
        "linkTypeDefaultCanBeLinkset": false,
        "jsonLdContextLocation": CONTEXT,
    })
}

/// A GTIN that is on record.
pub struct Item {
    gtin: Gtin,
    producer: Label,
    product: Option<Text>,
}

impl Item {
    /// `None` if no batch has had it.
    pub async fn find(log: &Log, gtin: Gtin) -> Result<Option<Self>> {
        let mut db = log.db.read().await?;
        let row = sql!("SELECT business, product FROM gtins WHERE gtin = $1", gtin.to_string())
            .optional::<(i64, String)>(&mut db)
            .await?;
        let Some((business, name)) = row.filter(|(business, _)| *business > 0) else { return Ok(None) };
        let product = match ProductName::parse(&name) {
            Ok(name) => product::find(&mut db, &name).await?.map(|(_, product)| product.label().text()),
            Err(_) => None,
        };
        Ok(Some(Self {
            gtin,
            producer: Business::numbered(&mut db, business.cast_unsigned()).await?.name,
            product,
        }))
    }

    fn title(&self) -> Text {
        self.product.clone().unwrap_or_else(|| Text::Verbatim(format!("GTIN {}", self.gtin)))
    }

    fn url(&self, log: &Log) -> String {
        log.url(&format!("/item/{}", self.gtin))
    }

    /// Its page, which gives no verdict. `lot` is one that was asked for, and is not on record.
    pub fn page(&self, site: &Site, lot: Option<&str>, locale: &Locale) -> String {
        let say = |text: Text| locale.say(&text);
        let body = html! {
            @if let Some(lot) = lot {
                div.notice.bad role="alert" {
                    p { strong { (say(text!("No batch has this code"))) } }
                    p { (say(text!("This product has no batch “{id}” on record. Check the number. If it is right, tell the shop where you found the pack.", id = lot))) }
                }
            } @else {
                div.notice.plain { p { (say(text!("This code names a product that is on record here, but not its batch. So nothing has been checked."))) } }
            }
            form.card action={ (site.base) "/01/" (self.gtin) } {
                div.field {
                    label for="lot" { (say(text!("The batch number on the pack"))) }
                    div.control { input #lot name="10" required maxlength="20" autocapitalize="characters" value=[lot]; }
                }
                input type="hidden" name="lang" value=(locale.language().tag());
                button.button { (say(text!("Check the batch"))) }
            }
        };
        let query = lot.map(|lot| {
            form_urlencoded::Serializer::new(String::new()).append_pair("lot", lot).finish() + "&"
        });
        let lead = text!("Made by {name}", name = self.producer);
        plain_page::write(site, (&self.title(), &lead), &query.unwrap_or_default(), &body, locale)
    }
}

/// What a GS1 link leads to.
pub enum Resolved {
    /// It does not keep to GS1's grammar.
    Invalid,
    /// Its GTIN is not on record.
    Unknown,
    /// Its GTIN is, with a lot that is not if it has one.
    Item(Item, Option<String>),
    /// A batch, and any serial.
    Lot(Item, DocumentId, Link, Option<String>),
}

/// The GTIN in `path`, if what follows is pairs of a qualifier and a value.
fn read_path(path: &str) -> Option<Gtin> {
    let segments = Vec::from_iter(path.trim_end_matches('/').split('/').skip(2));
    let (gtin, rest) = segments.split_first()?;
    let is_value = |value: &str| {
        !value.is_empty() && is_lot(&percent_encoding::percent_decode_str(value).decode_utf8_lossy())
    };
    let is_pair = |pair: &[&str]| matches!(pair, ["22" | "10" | "21" | "235" | "17" | "cpv" | "lot" | "ser", value] if is_value(value));
    Gtin::parse(gtin).ok().filter(|_| rest.chunks(2).all(is_pair))
}

impl Resolved {
    /// `url` is a path that begins with `/01/` or `/gtin/`, and its query.
    pub async fn of(log: &Log, url: &str) -> Result<Self> {
        let found = links::resolve(log, url).await?;
        let gtin = match &found {
            Some((Link::Gs1 { gtin, .. }, _)) => Some(gtin.clone()),
            _ => read_path(url.split('?').next().unwrap_or_default()),
        };
        let Some(gtin) = gtin else { return Ok(Self::Invalid) };
        Ok(match (Item::find(log, gtin).await?, found, Link::parse(url)) {
            (None, ..) => Self::Unknown,
            (Some(item), Some((link, id)), _) => Self::Lot(item, id, link.clone(), link.serial_in(url)),
            (Some(item), None, Some(Link::Gs1 { lot, .. })) => Self::Item(item, Some(lot)),
            (Some(item), ..) => Self::Item(item, None),
        })
    }

    /// Each anchor, the most exact first, with the address for each type of link.
    fn anchors(&self, log: &Log) -> Vec<(String, Vec<(&'static str, String)>)> {
        let (Self::Item(item, _) | Self::Lot(item, ..)) = self else { return Vec::new() };
        let mut anchors = vec![(
            log.url(&format!("/01/{}", item.gtin)),
            vec![("defaultLink", item.url(log)), ("pip", item.url(log))],
        )];
        if let Self::Lot(_, id, Link::Gs1 { gtin, lot, .. }, serial) = self {
            let link = Link::Gs1 { gtin: gtin.clone(), lot: lot.clone(), expiry: None };
            for page in [link.url(&log.public_url)]
                .into_iter()
                .chain(serial.iter().map(|serial| link.url_with_serial(&log.public_url, serial)))
            {
                let pages =
                    ["defaultLink", "pip", "traceability", "recallStatus"].map(|name| (name, page.clone()));
                let files = [("epcis", "epcis"), ("verificationService", "bundle")]
                    .map(|(name, route)| (name, log.url(&format!("/{route}?id={id}"))));
                anchors.insert(0, (page, pages.into_iter().chain(files).collect()));
            }
        }
        anchors
    }

    /// Where a link of the type `wanted` leads, or else the default one. That of an unknown lot says so.
    pub fn target(&self, log: &Log, wanted: Option<&str>) -> Option<String> {
        let prefixes = ["gs1:", VOCABULARY, "https://gs1.org/voc/", "https://www.gs1.org/voc/"];
        let wanted = wanted.map_or(Some("defaultLink"), |wanted| {
            prefixes.iter().find_map(|prefix| wanted.strip_prefix(prefix))
        })?;
        let (_, url) = self
            .anchors(log)
            .into_iter()
            .flat_map(|(_, links)| links)
            .find(|(name, _)| name.eq_ignore_ascii_case(wanted))?;
        Some(match self {
            Self::Item(_, Some(lot)) => format!(
                "{url}?{}",
                form_urlencoded::Serializer::new(String::new()).append_pair("lot", lot).finish()
            ),
            _ => url,
        })
    }

    /// Its links, as [RFC 9264](https://www.rfc-editor.org/rfc/rfc9264) writes them.
    pub fn linkset(&self, log: &Log, locale: &Locale) -> Option<Value> {
        let (Self::Item(item, _) | Self::Lot(item, ..)) = self else { return None };
        let title = locale.say(&vec![item.title(), item.producer.to_text()].to_text());
        let entity = |(anchor, links): (String, Vec<(&str, String)>)| {
            let mut entity = Map::from_iter([
                ("anchor".to_owned(), anchor.into()),
                ("itemDescription".to_owned(), title.as_str().into()),
            ]);
            for (name, href) in links {
                let link = match name {
                    "defaultLink" => json!({"href": href, "title": title}),
                    "epcis" => json!({"href": href, "title": "EPCIS 2.0", "type": "application/ld+json"}),
                    "verificationService" => {
                        json!({"href": href, "title": locale.say(&text!("Download the records")), "type": "application/json"})
                    }
                    _ => json!({"href": href, "title": title, "type": "text/html"}),
                };
                entity.insert(format!("{VOCABULARY}{name}"), json!([link]));
            }
            Value::Object(entity)
        };
        Some(json!({"linkset": self.anchors(log).into_iter().map(entity).collect::<Value>()}))
    }
}
