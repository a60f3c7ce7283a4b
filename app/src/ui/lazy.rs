//! Screens that few people open, and that are downloaded only when somebody does.
//!
//! The bundler moves whatever only they use into a file of its own. They run in the same instance as the rest, so
//! nothing is downloaded twice and nothing is handed over. A build without the feature `split` keeps them in place.

use std::pin::Pin;

use leptos::prelude::*;
use sealmark_verifier::errors;

use super::{Remote, not_found};
use crate::{failure::failures, language};

/// The screen at a path, if it is one of these.
pub type Screens = fn(&str) -> Option<AnyView>;

errors! {
    enum LazyError {
        NotFetched => "This part of the app did not load. Check your connection, or reload the page.",
    }
}
failures!(LazyError);

/// Makes `$screens` a download called `$name`, with the words of that name.
///
/// Use it in a mode's binary. In the library it would be linked into every mode.
#[macro_export]
macro_rules! lazy_screens {
    ($name:ident, $screens:path) => {{
        #[cfg(feature = "split")]
        #[wasm_split_helpers::wasm_split($name, fallible)]
        fn fetch() -> Result<$crate::Screens, wasm_split_helpers::SplitLoaderError> {
            Ok($screens)
        }
        #[cfg(not(feature = "split"))]
        async fn fetch() -> Result<$crate::Screens, std::convert::Infallible> {
            Ok($screens)
        }
        $crate::LazyScreens::new(stringify!($name), || Box::pin(async { fetch().await.ok() }))
    }};
}

type Fetch = fn() -> Pin<Box<dyn Future<Output = Option<Screens>>>>;

/// What [`lazy_screens!`] makes.
#[derive(Clone, Copy)]
pub struct LazyScreens {
    words: &'static str,
    fetch: Fetch,
    fetched: StoredValue<Option<Screens>>,
}

impl LazyScreens {
    #[doc(hidden)]
    pub fn new(words: &'static str, fetch: Fetch) -> Self {
        Self { words, fetch, fetched: StoredValue::new(None) }
    }

    /// The screen at `path`, once the download has come. `title` heads a failure, and `home` is the way back.
    pub(crate) fn screen(self, path: &str, title: String, home: &'static str) -> AnyView {
        let path = path.to_owned();
        let show = move |screens: Screens| screens(&path).unwrap_or_else(|| not_found(home));
        if let Some(screens) = self.fetched.get_value() {
            return show(screens);
        }
        let fetch = move || async move {
            let screens = (self.fetch)().await.ok_or(LazyError::NotFetched)?;
            language::add_words(self.words).await?;
            self.fetched.set_value(Some(screens));
            Ok(screens)
        };
        Remote::new(fetch).screen(title, home, show)
    }
}
