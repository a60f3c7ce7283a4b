//! Who may read what of the books: staff all, and a business what concerns it.

use sealmark_client::supply::{BatchSecrets, Deliveries, Found, Plant, RoundView, StoreView, VatView};
use sealmark_store::{Error, ErrorKind, Result, db::Connection, record::Table};
use sealmark_verifier::{
    batch::{Batch, DocumentId, Event, Task},
    errors,
    json::excerpt,
    name::ProductName,
    product::Amount,
    supply::{COLLECT, Chooser, Kind, Round, SupplyRefusal},
    time::Date,
};

use super::{
    Supply,
    batches::InHand,
    deeds::events_key,
    register::Scheme,
    views::{self, Sight},
};
use crate::{
    batch::{BatchTable, document},
    books::{self, ALWAYS, Books, Role, fault},
    business::Business,
    identity::Staff,
    register,
};

/// The most rounds in one list.
const MOST_ROUNDS: u64 = 1000;
/// The most unfinished batches, and the most rounds that wait, on a producer's first screen.
const MOST_IN_HAND: usize = 100;

errors! {
    enum ReadError {
        NoSuchRound => "There is no such round, or it does not concern your business.",
        NotForYou => "Only carriers and producers can look a business up.",
    }
}

/// Who asks.
pub struct Reader {
    /// The business whose records are wanted. Staff need name none.
    pub(crate) business: Option<Business>,
    pub(crate) is_staff: bool,
    /// Staff who are no outside certifier.
    pub(crate) is_officer: bool,
}

impl Reader {
    /// The business whose wallet has signed `request`.
    pub async fn wallet(supply: &Supply, request: &str) -> Result<Self> {
        Ok(Self {
            business: Some(register::asking(&supply.log, request).await?),
            is_staff: false,
            is_officer: false,
        })
    }

    /// Staff, who may look at the records of the business `id`.
    pub async fn staff(supply: &Supply, staff: &Staff, id: Option<&str>) -> Result<Self> {
        let business = match id {
            Some(id) => Some(Business::require(&mut supply.log.db.read().await?, id).await?),
            None => None,
        };
        Ok(Self { business, is_staff: true, is_officer: !staff.is_certifier() })
    }

    /// Whether it is the business that made `batch`.
    pub(crate) fn has_made(&self, batch: &Batch) -> bool {
        !self.is_staff
            && self.business.as_ref().is_some_and(|business| business.addresses.contains(batch.producer()))
    }

    pub(crate) fn business(&self) -> Result<&Business> {
        self.business.as_ref().ok_or_else(|| Error::missing("businessId"))
    }
}

pub(crate) async fn begin(supply: &Supply) -> Result<(Connection, Scheme)> {
    let mut db = supply.log.db.read().await?;
    let scheme = Scheme::read(supply, &mut db, supply.log.now()).await?;
    Ok((db, scheme))
}

/// The rounds on some days in which the businesses with these `numbers` now have `role`, newest first.
async fn listed(
    books: &mut Books<'_>,
    numbers: &[u64],
    role: Role,
    days: (Date, Date),
    limit: u64,
) -> Result<Vec<Round>> {
    let ids = books::rounds_of(books.shelf(), numbers, &[role], days, limit).await?;
    let mut rounds = books.rounds(&ids).await.map_err(fault)?;
    rounds.retain(|round| {
        (days.0..=days.1).contains(&round.date)
            && match role {
                Role::Supplier => round.pickups.iter().any(|pickup| numbers.contains(&pickup.supplier)),
                Role::Carrier => numbers.contains(&round.from) && round.round_id.is_some(),
                Role::Receiver | Role::Awaiting => numbers.contains(&round.to),
            }
    });
    rounds.sort_by_key(|round| std::cmp::Reverse((round.date, round.first)));
    Ok(rounds)
}

/// The latest rounds on some days that a business has carried, or else that were for it.
pub async fn rounds(
    supply: &Supply,
    reader: &Reader,
    as_carrier: bool,
    days: (Option<Date>, Option<Date>),
    limit: u64,
) -> Result<Vec<RoundView>> {
    let (mut db, scheme) = begin(supply).await?;
    let (numbers, days) = (
        scheme.register.numbers_of(reader.business()?),
        (days.0.unwrap_or(ALWAYS.0), days.1.unwrap_or(ALWAYS.1)),
    );
    let (role, sight) =
        if as_carrier { (Role::Carrier, Sight::Pickups) } else { (Role::Receiver, Sight::All) };
    let rounds =
        listed(&mut books::open(&supply.log, &mut db), &numbers, role, days, limit.min(MOST_ROUNDS)).await?;
    rounds.into_iter().map(|round| views::round(&scheme, round, sight)).collect()
}

/// As much of a round as `reader` may see.
pub async fn round(supply: &Supply, reader: &Reader, id: &DocumentId) -> Result<RoundView> {
    let (mut db, scheme) = begin(supply).await?;
    let unknown = || Error::new(ErrorKind::NotFound, &ReadError::NoSuchRound);
    let round = books::open(&supply.log, &mut db).round(id).await.map_err(fault)?.ok_or_else(unknown)?;
    let numbers =
        Vec::from_iter(reader.business.iter().flat_map(|business| scheme.register.numbers_of(business)));
    let sight = match () {
        () if reader.is_staff || numbers.contains(&round.to) => Sight::All,
        () if numbers.contains(&round.from) => Sight::Pickups,
        () if round.pickups.iter().any(|pickup| numbers.contains(&pickup.supplier)) => Sight::Own(&numbers),
        () => return Err(unknown()),
    };
    views::round(&scheme, round, sight)
}

/// A supplier's own pickups on some days.
pub async fn deliveries(supply: &Supply, reader: &Reader, days: (Date, Date)) -> Result<Deliveries> {
    deliveries_of(supply, reader.business()?.number, days).await
}

pub(super) async fn deliveries_of(supply: &Supply, supplier: u64, days: (Date, Date)) -> Result<Deliveries> {
    let (mut db, scheme) = begin(supply).await?;
    let (business, mut books) = (scheme.business(supplier)?, books::open(&supply.log, &mut db));
    let numbers = scheme.register.numbers_of(business);
    let rounds = listed(&mut books, &numbers, Role::Supplier, days, MOST_ROUNDS).await?;
    Ok(Deliveries {
        supplier: scheme.named(supplier)?,
        rounds: rounds
            .into_iter()
            .map(|round| views::round(&scheme, round, Sight::Own(&numbers)))
            .collect::<Result<_>>()?,
        named: !books.consenting(Chooser::Farm, &[business.number].into()).await.map_err(fault)?.is_empty(),
    })
}

async fn vats(
    books: &mut Books<'_>,
    scheme: &Scheme,
    ids: Vec<&str>,
    wanted: fn(&Batch) -> bool,
) -> Result<Vec<VatView>> {
    let (mut batches, mut views) = (BatchTable::load_all(books.shelf().db, &ids).await?, Vec::new());
    batches.sort_by_key(|batch| batch.opened.index);
    for batch in batches.into_iter().filter(wanted) {
        views.extend(views::vat(books, scheme, &batch).await?);
    }
    Ok(views)
}

/// A producer's stores, and its work in hand.
pub async fn plant(supply: &Supply, reader: &Reader) -> Result<Plant> {
    let ((mut db, scheme), owner) = (begin(supply).await?, reader.business()?.number);
    let books = &mut books::open(&supply.log, &mut db);
    let mut stores = Vec::new();
    for (store, goods) in books.stores(owner).await.map_err(fault)? {
        let fresh_until = goods
            .origin
            .since
            .zip(scheme.material(&store.material))
            .map(|(since, (_, material))| since.plus(material.keeps()));
        stores.push(StoreView { name: store.name, material: store.material, mix: goods.mix, fresh_until });
    }
    let incoming = listed(
        books,
        &scheme.register.numbers_of(reader.business()?),
        Role::Awaiting,
        *ALWAYS,
        MOST_IN_HAND as u64,
    )
    .await?;
    let InHand { open, last } = books::page(books, &InHand::key(owner)).await?;
    let open = open.iter().rev().take(MOST_IN_HAND).map(DocumentId::as_str).collect();
    Ok(Plant {
        stores,
        incoming: incoming
            .into_iter()
            .rev()
            .map(|round| views::round(&scheme, round, Sight::All))
            .collect::<Result<_>>()?,
        vats: vats(books, &scheme, open, |batch| batch.closed.is_none()).await?,
        last: vats(books, &scheme, last.iter().map(|(_, id)| id.as_str()).collect(), |_| true).await?,
        events: books::page(books, &events_key(owner)).await?,
        names_farms: !books.consenting(Chooser::Producer, &[owner].into()).await.map_err(fault)?.is_empty(),
    })
}

/// As much of a batch's confidential side as `reader` may see.
pub async fn batch(supply: &Supply, reader: &Reader, id: &DocumentId) -> Result<BatchSecrets> {
    let (mut db, scheme) = begin(supply).await?;
    let batch = BatchTable::load(&mut db, id.as_str()).await?.ok_or_else(document::unknown)?;
    let is_own = |did| {
        reader.is_staff || reader.business.as_ref().is_some_and(|business| business.addresses.contains(did))
    };
    let (books, sees_all) = (&mut books::open(&supply.log, &mut db), is_own(batch.producer()));
    let whole = books.unveiled(&batch).await.map_err(fault)?;
    let events = whole.events().into_iter().filter(|(task, _)| sees_all || is_own(&task.actor.did));
    let hidden = |(task, event): (&Task, &Event)| {
        let mut secrets = views::event(event);
        secrets.readings.retain(|reading| batch.product.is_confidential(&task.definition.name, &reading.key));
        Some(secrets).filter(|secrets| !secrets.readings.is_empty())
    };
    let events = events.filter_map(hidden).collect();
    Ok(BatchSecrets { events, vat: views::vat(books, &scheme, &batch).await?.filter(|_| sees_all) })
}

/// The business `id` as a supplier of `material` today, so that a form can name it and warn of it.
pub async fn business(supply: &Supply, reader: &Reader, id: &str, material: &ProductName) -> Result<Found> {
    let (_, scheme) = begin(supply).await?;
    let deals = |asker: &Business| {
        let mut live = asker.licences(&scheme.products).filter(|held| held.is_live(scheme.now));
        live.any(|held| {
            held.scope.allowed_event.as_str() == COLLECT
                || scheme.products.event(&held.scope).is_some_and(|event| event.last_in_chain)
        })
    };
    if !reader.is_staff && !reader.business.as_ref().is_some_and(deals) {
        return Err(Error::new(ErrorKind::Forbidden, &ReadError::NotForYou));
    }
    let business = scheme
        .find(id)
        .ok_or_else(|| Error::bad_field("id", &SupplyRefusal::UnknownBusiness { id: excerpt(id) }))?;
    let (_, defined) = scheme
        .material(material)
        .ok_or_else(|| books::refuse(&SupplyRefusal::UnknownMaterial { material: material.clone() }))?;
    let party = scheme.party(business, material, scheme.today());
    let held = |kind: &Kind| {
        let ceiling = defined.allowance(kind, &party.holdings, scheme.today()).map(|allowance| allowance.own);
        (party.is_licensed && ceiling != Some(Amount::ZERO)).then(|| (kind.kind.key(), ceiling))
    };
    Ok(Found {
        business: scheme.named(business.number)?,
        is_licensed: party.is_licensed,
        kinds: defined.kinds.iter().filter_map(held).collect(),
    })
}
