//! Portal mode: signing in, the frame, and which screen is where.

mod session;
mod sign_in;

use leptos::prelude::*;
use sealmark_verifier::name::ProductName;
pub use session::Staff;

use crate::{
    api::route,
    licence,
    product::{self, Catalogue},
    site::site,
    ui::{Empty, Frame, Icon, Input, MenuItem, MoreMenu, Navigation, Select},
    wallet::not_found,
};

#[component]
pub fn Portal() -> impl IntoView {
    let staff = Staff::provide();
    let user = Memo::new(move |_| staff.user_id());
    // When a session runs out the screen stays, hidden, so that nothing typed in it is lost.
    view! {
        {move || staff.needs_sign_in().then(|| untrack(sign_in::sign_in))}
        <div hidden=move || staff.needs_sign_in()>{move || user.get().map(|user| untrack(|| frame(staff, user)))}</div>
    }
}

fn frame(staff: Staff, user: String) -> AnyView {
    let path = Navigation::get().path;
    let menu = Signal::derive(|| {
        vec![
            MenuItem::new("/portal", Icon::Licence, t!("Issue licence")).tab(t!("Issue")),
            MenuItem::new("/portal/revoke", Icon::Stop, t!("Revoke licence")),
            MenuItem::new("/portal/actors", Icon::People, t!("Actors")).tab(t!("Actors")),
        ]
    });
    let screen = move || {
        let path = path.get();
        untrack(|| match path.trim_start_matches("/portal") {
            "" => licence::issue(),
            "/revoke" => licence::revoke(),
            "/actors" => licence::actors(),
            "/more" => view! { <MoreMenu menu=menu.get() /> }.into_any(),
            _ => not_found("/portal"),
        })
    };
    let bar = view! {
        <div class="who"><strong>{site().operator.name.to_string()}</strong> <span>{t!("Portal · {user}", user = user)}</span></div>
        <button class="leave" on:click=move |_| staff.sign_out()>{Icon::Lock.view()} {t!("Sign out")}</button>
    };
    view! { <Frame bar=bar.into_any() menu=menu more="/portal/more">{screen}</Frame> }.into_any()
}

/// A chooser of products, and `list` for the one chosen. The choice is kept in the address.
pub fn by_product(list: impl Fn(ProductName) -> AnyView + Copy + Send + Sync + 'static) -> AnyView {
    let navigation = Navigation::get();
    Catalogue::get().0.view(move |products| {
        let options = product::options(&products);
        let Some((first, _)) = options.first().cloned() else {
            return view! { <Empty icon=Icon::Box title=t!("No products") text=t!("An admin has to define a product first.") /> }.into_any();
        };
        let chosen = Input::new(navigation.param("product").unwrap_or(first));
        let remember = move |name: &String, _: Option<&String>, _| navigation.replace(&route(&navigation.path.get_untracked(), &[("product", name)]));
        Effect::watch(move || chosen.value.get(), remember, false);
        view! {
            <Select label=t!("Product") input=chosen options=options />
            {move || ProductName::parse(&chosen.value.get()).ok().map(|name| untrack(|| list(name)))}
        }
        .into_any()
    })
}
