//! GS1 links, as a program that knows the standard reads them.

use axum::http::Request;

use super::*;

#[tokio::test]
async fn every_link_in_a_linkset_is_where_its_type_leads_and_answers() {
    let island = Island::new().await;
    island.pack("7").await;
    assert_eq!(island.get("/.well-known/gs1resolver").await.ok()["resolverRoot"], URL);
    for (path, anchors) in [("", 1), ("/10/7", 2), ("/10/7/21/A1", 3)] {
        let link = format!("/01/{GTIN}{path}");
        island.get(&link).await;
        let by_header = island
            .send(Request::get(&link).header("accept", "application/linkset+json").body("".into()).unwrap())
            .await;
        let linkset = island.get(&format!("{link}/?linkType=linkset")).await.ok();
        assert_eq!(
            (&by_header.ok(), by_header.headers["content-type"].to_str().unwrap()),
            (&linkset, "application/linkset+json")
        );
        assert_eq!(
            (linkset["linkset"].as_array().unwrap().len(), path_of(&linkset["linkset"][0]["anchor"])),
            (anchors, link.as_str())
        );
        for (name, links) in linkset["linkset"][0].as_object().unwrap() {
            let Some(name) = name.strip_prefix("https://ref.gs1.org/voc/") else { continue };
            let answer = island.get(&format!("{link}?linkType=gs1:{name}")).await;
            assert_eq!(
                (answer.status, answer.headers["location"].to_str().unwrap()),
                (307, text(&links[0]["href"]))
            );
            assert_eq!(island.get(path_of(&links[0]["href"])).await.status, 200);
        }
        island.get(&format!("{link}?linkType=gs1:recipeInfo")).await.refused(404, "NoSuchLinkType", "");
        assert_eq!(island.get(&format!("{link}/foo")).await.status, 400);
    }
}

#[tokio::test]
async fn a_link_with_no_known_lot_leads_to_its_product_and_never_to_a_verdict() {
    let island = Island::new().await;
    island.pack("7").await;
    for (rest, status, words) in [
        ("?foo=bar", 200, "nothing has been checked"),
        ("/21/A1", 200, "Hill Dairy"),
        ("/10/%3Cb%3E", 404, "no batch “&lt;b&gt;”"),
    ] {
        let answer = island.get(&format!("/01/{GTIN}{rest}")).await;
        let target = answer.headers["location"].to_str().unwrap();
        assert!(answer.status == 307 && target.contains("foo=bar") == rest.contains("foo"));
        assert!(answer.headers["link"].to_str().unwrap().contains("rel=\"linkset\""));
        let page = island.get(target.strip_prefix(URL).unwrap()).await;
        assert!(
            page.status == status
                && page.text.contains(words)
                && page.text.contains("Halloumi PDO")
                && !page.text.contains("data-verdict"),
            "{}",
            page.text
        );
    }
    assert_eq!(island.get(&format!("/01/{GTIN}/10/8?bundle=true")).await.status, 404);
    assert_eq!(
        [island.get("/01/09521000000025").await.status, island.get("/01/09521000000019").await.status],
        [404, 400]
    );
}
