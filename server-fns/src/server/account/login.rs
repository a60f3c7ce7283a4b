//! `POST /login`.

use axum::extract::State;
use sealmark_verifier::errors;

use super::{Account, password};
use crate::{
    account::{Login, Role, Session},
    server::{
        Server,
        http::{Error, Json, Result, StatusCode},
        log::Writer,
        throttle::Throttle,
    },
};

errors! {
    enum LoginError {
        WrongCredentials => "The user name or the password is wrong.",
    }
}

pub(super) async fn login(State(server): State<Server>, Json(login): Json<Login>) -> Result<Json<Session>> {
    let user_id = login.user_id.trim().to_lowercase().replace(char::is_control, " ");
    let throttle = Throttle::new(&server, "password", &user_id);
    throttle.spend_try(&server).await?;
    let refusal = Error::new(StatusCode::UNAUTHORIZED, &LoginError::WrongCredentials);
    let account = Account::find(&mut *server.db.read().await?, &user_id).await?;
    let Some(account) = account else {
        // An unknown name takes as long as a known one.
        password::hash(&server, &user_id, Role::Inspector, &login.password).await?;
        return Err(refusal);
    };
    if !password::matches(&server, &account, &login.password).await? {
        return Err(refusal);
    }
    let mut write = Writer::begin(&server).await?;
    throttle.clear(&mut write).await?;
    write.commit().await?;
    account.session(&server).map(Json)
}
