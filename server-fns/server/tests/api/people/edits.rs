//! Two admins at once, and the same action twice.

use super::*;

fn with(mut typed: Value, column: usize, value: &str) -> Value {
    typed[column] = value.into();
    typed
}

#[tokio::test]
async fn a_later_save_keeps_what_another_admin_changed_or_says_that_it_cannot() {
    let office = Office::new().await;
    let ((id, _), before) = (office.add("a", "admin").await, typed("a", "admin"));
    let change = async |typed| {
        office.manage("change_person", json!({"id": id, "before": before, "typed": typed})).await
    };
    let stored = async || office.manage("find_person", json!({"id": id})).await.ok()[0]["details"].clone();

    change(with(typed("a", ""), 4, "Hill Farm")).await.ok();
    for _ in 0..2 {
        change(with(typed("a", "admin, doctor"), 5, "On leave")).await.ok();
    }
    let details = stored().await;
    assert_eq!(
        json!([details["company"], details["description"], details["roles"]]),
        json!(["Hill Farm", "On leave", ["doctor"]])
    );
    change(with(typed("a", "patient"), 4, "Dairy")).await.refused(
        409,
        "ChangedMeanwhile",
        "Company: “Hill Farm”",
    );
    assert_eq!(stored().await, details);
}

#[tokio::test]
async fn the_form_corrects_a_number_as_an_import_does_and_refuses_an_impossible_one() {
    let office = Office::new().await;
    let add = async |phone| {
        office.manage("add_person", json!({"typed": with(typed("a", ""), 3, phone), "language": "en"})).await
    };
    add("+357 99 12345").await.refused(400, "BadDetails", "cannot be a phone number");
    let id = add("+90 0533 000 00 01").await.ok()[0].clone();
    assert_eq!(
        office.manage("find_person", json!({"id": id})).await.ok()[0]["details"]["phone"],
        "+905330000001"
    );
    for _ in 0..2 {
        office.manage("delete_person", json!({"id": id})).await.ok();
    }
}

#[tokio::test]
async fn resetting_a_portal_account_does_not_give_back_a_role() {
    let office = Office::new().await;
    let account = json!({"name": "clerk", "role": "admin", "password": PASSWORD, "reset": false});
    office.manage("save_account", account).await.ok();
    for role in [json!("inspector"), Value::Null] {
        office
            .manage("reset_account", json!({"name": "clerk", "role": role, "password": PASSWORD}))
            .await
            .ok();
    }
    let session = office.post("/login", &json!({"userId": "clerk", "password": PASSWORD})).await.ok();
    assert_eq!(session["role"], "inspector");
}
