//! What `public/index.html` asks for, in the [Trunk links](https://trunkrs.dev/guide/assets/) that it uses.

use anyhow::{Context, Result, bail};

/// The server puts the real path here.
const ASSETS: &str = "/__ASSETS__";

/// The page as it is served, and what goes beside it.
#[derive(Debug, Default, PartialEq)]
pub struct Page {
    pub html: String,
    /// Paths from the page's folder.
    pub copies: Vec<String>,
    pub programs: Vec<Program>,
}

/// One binary.
#[derive(Debug, PartialEq)]
pub struct Program {
    pub name: String,
    /// The arguments of `wasm-opt`, unless it is not to be run.
    pub wasm_opt: Option<Vec<String>>,
    /// Whether it has screens that are downloaded later. Trunk ignores this, and leaves them in.
    pub is_split: bool,
    /// Whether a panic is to be a bare trap. Trunk ignores this too.
    pub traps_panics: bool,
    /// How it is built, if that is apart from the app.
    pub apart: Option<Apart>,
}

/// A build of its own, whose features and profile do not reach the app's dependencies.
#[derive(Debug, PartialEq)]
pub struct Apart {
    /// A path from the page's folder.
    pub manifest: String,
    pub features: String,
    pub profile: String,
}

impl Page {
    pub fn parse(source: &str) -> Result<Self> {
        let mut page = Self::default();
        let mut rest = source;
        while let Some((before, link)) = rest.split_once("<link data-trunk") {
            let (link, after) = link.split_once("/>").context("A link does not end with “/>”")?;
            page.html += before.trim_end();
            page.add(link)?;
            rest = after;
        }
        page.html += rest;
        Ok(page)
    }

    fn add(&mut self, link: &str) -> Result<()> {
        let needed = |name| attribute(link, name).with_context(|| format!("A link lacks “{name}”:{link}"));
        let rel = match needed("rel")? {
            "rust" => {
                let level = needed("data-wasm-opt")?;
                let others = attribute(link, "data-wasm-opt-params").unwrap_or_default();
                let arguments = format!("-O{level} {others}").split_whitespace().map(String::from).collect();
                let wasm_opt = (level != "0").then_some(arguments);
                let is_split = attribute(link, "data-split").is_some();
                let traps_panics = attribute(link, "data-trap-panics").is_some();
                let apart = |profile: &str| {
                    let (manifest, features) =
                        (needed("href")?.to_owned(), needed("data-cargo-features")?.to_owned());
                    anyhow::Ok(Apart { manifest, features, profile: profile.to_owned() })
                };
                let apart = attribute(link, "data-cargo-profile").map(apart).transpose()?;
                self.programs.push(Program {
                    name: needed("data-bin")?.to_owned(),
                    wasm_opt,
                    is_split,
                    traps_panics,
                    apart,
                });
                return Ok(());
            }
            "copy-file" => None,
            "css" => Some("stylesheet"),
            "icon" => Some("icon"),
            other => bail!("Links of the kind “{other}” are not supported"),
        };
        let path = needed("href")?;
        if let Some(rel) = rel {
            self.html += &format!("\n    <link rel=\"{rel}\" href=\"{ASSETS}/{}\" />", file_name(path));
        }
        self.copies.push(path.to_owned());
        Ok(())
    }
}

pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn attribute<'a>(link: &'a str, name: &str) -> Option<&'a str> {
    link.split_once(&format!(" {name}=\""))?.1.split('"').next()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_become_files_and_only_styles_stay_in_the_page() {
        let page = Page::parse(
            r#"<head>
            <link data-trunk rel="css" href="../style/a.css" />
            <link data-trunk rel="copy-file" href="b.js" />
            <link data-trunk rel="rust" data-bin="c" data-split="yes" data-wasm-opt="z" data-wasm-opt-params="-x -y" />
            <link data-trunk rel="rust" data-bin="d" data-wasm-opt="0" href="e" data-cargo-features="f" data-cargo-profile="g" /></head>"#,
        )
        .unwrap();
        assert_eq!(page.html, "<head>\n    <link rel=\"stylesheet\" href=\"/__ASSETS__/a.css\" /></head>");
        assert_eq!(page.copies, ["../style/a.css", "b.js"]);
        let optimised = Program {
            name: "c".into(),
            wasm_opt: Some(["-Oz", "-x", "-y"].map(String::from).into()),
            is_split: true,
            traps_panics: false,
            apart: None,
        };
        let apart = Some(Apart { manifest: "e".into(), features: "f".into(), profile: "g".into() });
        assert_eq!(
            page.programs,
            [
                optimised,
                Program { name: "d".into(), wasm_opt: None, is_split: false, traps_panics: false, apart }
            ]
        );
    }

    #[test]
    fn a_kind_of_link_that_only_trunk_knows_is_refused_by_name() {
        let refusal = Page::parse(r#"<link data-trunk rel="scss" href="a.scss" />"#).unwrap_err();
        assert_eq!(refusal.to_string(), "Links of the kind “scss” are not supported");
    }
}
