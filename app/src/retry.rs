//! A request that got no answer may have been carried out. Starting its action afresh could then do it
//! twice, or be refused for what it did itself. So the action waits where it is, and goes on from that request.

use std::{
    cell::{Cell, RefCell},
    future::poll_fn,
    pin::Pin,
    rc::Rc,
    task::{Poll, Waker},
};

use crate::failure::{Failure, Result};

pub type Work = Pin<Box<dyn Future<Output = Result<()>>>>;

thread_local! {
    /// The attempt of the action that is being polled.
    static CURRENT: RefCell<Option<Rc<Attempt>>> = RefCell::default();
}

/// One run of an action, which can wait for the person to try again.
pub struct Attempt {
    /// Tells the person why it waits.
    report: Box<dyn Fn(&Failure)>,
    waiting: RefCell<Option<Waker>>,
    given_up: Cell<bool>,
}

impl Attempt {
    pub fn new(report: impl Fn(&Failure) + 'static) -> Rc<Self> {
        Rc::new(Self { report: Box::new(report), waiting: RefCell::default(), given_up: Cell::new(false) })
    }

    pub async fn run(self: &Rc<Self>, mut work: Work) -> Result<()> {
        poll_fn(|context| {
            let outer = CURRENT.replace(Some(Rc::clone(self)));
            let polled = work.as_mut().poll(context);
            CURRENT.set(outer);
            polled
        })
        .await
    }

    pub fn is_waiting(&self) -> bool {
        self.waiting.borrow().is_some()
    }

    pub fn resume(&self) {
        if let Some(waker) = self.waiting.take() {
            waker.wake();
        }
    }

    /// From now on a request without an answer fails, so that the action can tidy up and end.
    pub fn give_up(&self) {
        self.given_up.set(true);
        self.resume();
    }
}

/// Waits for the person, and gives whether to send the request again. Outside an [`Attempt`] nobody can be asked.
pub async fn wait(failure: &Failure) -> bool {
    let Some(attempt) = CURRENT.with_borrow(Clone::clone).filter(|attempt| !attempt.given_up.get()) else {
        return false;
    };
    (attempt.report)(failure);
    let mut is_new = true;
    poll_fn(|context| {
        if !std::mem::take(&mut is_new) && !attempt.is_waiting() {
            return Poll::Ready(!attempt.given_up.get());
        }
        attempt.waiting.replace(Some(context.waker().clone()));
        Poll::Pending
    })
    .await
}
