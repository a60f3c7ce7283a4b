//! What a batch has drawn and made, and whether that keeps to its recipe.

use serde::{Deserialize, Serialize};

use super::{
    Books, Entered, Fault, Result, Shelf, key, require_count, require_plausible, require_positive,
    store::{Destination, Moment, Place},
};
use crate::{
    batch::{
        Batch, DocumentId, Gtin,
        assessment::{Assessment, Check, Sourced},
        pack_gtins,
        proof::commitments,
    },
    json,
    name::{BatchId, Key, Label, ProductName},
    product::{Amount, DetailValue, Product, Reading},
    record::Position,
    supply::{
        Goods, Ingredient, Material, Recipe, SupplyRefusal,
        deed::MAX_CORRECTIONS,
        statement::{Draw, DrawPart, EventPart, MAX_LINES, PackCount, Packs},
    },
    text::ToText,
    time::{DAY, Date},
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Vat {
    /// The register's number of its producer.
    pub owner: u64,
    pub lot: BatchId,
    pub product: ProductName,
    pub drawn_on: Date,
    pub gtins: Vec<Gtin>,
    pub draws: Vec<Draw>,
    pub finish: Option<Finish>,
    /// One for each draw.
    pub(super) places: Vec<Place>,
    corrections: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finish {
    /// The one in force when it was first finished.
    pub recipe: Recipe,
    pub made_on: Date,
    pub signed_on: Date,
    pub weight: Amount,
    pub unit: Label,
    pub packs: Vec<Packs>,
    /// The log position of its latest statement.
    #[serde(default)]
    pub(super) statement: u64,
    /// Whether `made_on` is confidential.
    #[serde(default)]
    pub(super) hides_date: bool,
}

/// A batch as the books now have it.
pub struct Findings {
    pub vat: Vat,
    pub goods: Vec<(ProductName, Goods)>,
    /// Only a finished batch has any.
    pub breaches: Vec<(Check, SupplyRefusal)>,
}

/// A material that has since been deleted is known only by its name.
fn defined<'a>(catalogue: &'a [Product], name: &ProductName) -> Option<(&'a Product, Material)> {
    let product = catalogue.iter().find(|product| product.name() == name)?;
    Some((product, Material::of(product)?))
}

fn kind_label(catalogue: &[Product], material: &ProductName, kind: &str) -> Label {
    defined(catalogue, material)
        .map_or_else(|| Label::from_name(kind), |(_, material)| material.label_of(kind))
}

impl Vat {
    /// How many packs of each size it was finished with.
    pub fn packed(&self) -> Vec<PackCount> {
        let sizes = self.finish.iter().flat_map(|finish| &finish.packs);
        PackCount::totals(&Vec::from_iter(
            sizes.map(|size| PackCount { gtin: size.gtin.clone(), count: size.count }),
        ))
    }

    pub(super) fn over_dispatched(&self, dispatched: &[PackCount]) -> Option<SupplyRefusal> {
        dispatched.iter().find_map(|PackCount { gtin, count }| {
            let packed = PackCount::count_of(&self.packed(), gtin);
            (*count > packed).then(|| SupplyRefusal::OverDispatched {
                gtin: gtin.to_string(),
                count: *count,
                packed,
            })
        })
    }
}

impl Finish {
    /// The ingredient, its limited kind, and the limit that the batch is held to.
    pub fn limit(&self, material: &ProductName) -> Option<(&Ingredient, String, Amount)> {
        let ingredient = self.recipe.ingredient(material)?;
        Some((
            ingredient,
            ingredient.limited.as_ref()?.key(),
            ingredient.limit(self.made_on, self.signed_on)?,
        ))
    }

    fn breaches(&self, goods: &[(ProductName, Goods)], catalogue: &[Product]) -> Vec<(Check, SupplyRefusal)> {
        let mut breaches = Vec::new();
        for (material, Goods { mix, origin }) in goods {
            if let Some((ingredient, kind, most)) =
                self.limit(material).filter(|(it, _, most)| !it.is_within(mix, *most))
            {
                let (kind, exact) =
                    (kind_label(catalogue, material, &kind).text(), ingredient.limited_share(mix));
                let share = if exact.shown() > most { exact.shown() } else { exact };
                breaches.push((
                    Check::Share,
                    match mix.doubtful {
                        Amount::ZERO => SupplyRefusal::OverShare { kind, share, most },
                        doubtful => SupplyRefusal::OverShareInDoubt {
                            kind,
                            share,
                            doubtful: mix.share(doubtful).shown(),
                            most,
                        },
                    },
                ));
            }
            if let Some((_, collected)) = origin.days.filter(|(_, last)| *last > self.made_on) {
                breaches.push((Check::Dates, SupplyRefusal::MadeTooEarly { made: self.made_on, collected }));
            }
        }
        let say = |amount| DetailValue::Quantity(amount, self.unit.clone()).to_text();
        let most = self.recipe.yield_of(goods.iter().map(|(material, goods)| (material, &goods.mix)));
        if !Recipe::allows(self.weight, most) {
            let most = if most.shown() < self.weight { most.shown() } else { most };
            let (weight, most) = (say(self.weight), say(most));
            breaches.push((
                Check::Weight,
                match goods.iter().any(|(_, goods)| goods.mix.doubtful > Amount::ZERO) {
                    true => SupplyRefusal::OverYieldInDoubt { weight, most },
                    false => SupplyRefusal::OverYield { weight, most },
                },
            ));
        }
        let packed = Packs::weight(&self.packs);
        if packed > self.weight {
            breaches.push((
                Check::Weight,
                SupplyRefusal::OverWeight { packed: say(packed), weight: say(self.weight) },
            ));
        }
        breaches
    }
}

impl Findings {
    /// What is published of a finished batch, but for its accounts and for the names that only the register has.
    pub(super) fn assessment(&self, catalogue: &[Product]) -> Option<Assessment> {
        let finish = self.vat.finish.as_ref()?;
        let sourced = |(name, Goods { mix, origin }): &(ProductName, Goods)| {
            let (material, (points, doubtful)) = (defined(catalogue, name), mix.points());
            let has_shares = doubtful > Amount::ZERO
                || material.as_ref().is_none_or(|(_, material)| material.kinds.len() > 1);
            let label = |kind: &str| kind_label(catalogue, name, kind);
            Sourced {
                label: material
                    .map_or_else(|| Label::from_name(name.as_str()), |(product, _)| product.label().clone()),
                shares: points
                    .into_iter()
                    .filter(|_| has_shares)
                    .map(|(kind, share)| (label(kind), share))
                    .collect(),
                doubtful,
                limit: finish.limit(name).map(|(_, kind, most)| (label(&kind), most)),
                farms: origin.farms.len() as u64,
                named: Vec::new(),
                districts: Vec::new(),
                carriers: Vec::new(),
                days: origin.days,
                account: None,
            }
        };
        let is_broken = |check: &Check| self.breaches.iter().any(|(broken, _)| broken == check);
        let broken = [Check::Share, Check::Weight, Check::Dates].into_iter().filter(is_broken).collect();
        Some(Assessment { materials: self.goods.iter().map(sourced).collect(), broken, unproved: None })
    }
}

impl<S: Shelf> Books<S> {
    pub async fn vat(&mut self, id: &DocumentId) -> Result<Option<Vat>, S> {
        self.get(&key("vat", id)).await
    }

    fn put_vat(&mut self, id: &DocumentId, vat: &Vat) -> Result<(), S> {
        self.touched.batches.insert(id.to_string());
        self.put(key("vat", id), vat)
    }

    pub async fn findings(&mut self, id: &DocumentId, catalogue: &[Product]) -> Result<Option<Findings>, S> {
        let Some(vat) = self.vat(id).await? else { return Ok(None) };
        let (mut goods, mut breaches) = (Vec::<(ProductName, Goods)>::new(), Vec::new());
        for (draw, place) in vat.draws.iter().zip(&vat.places) {
            let movement = self.movement(place).await?;
            let (Moment { time, keeps, .. }, made) =
                (movement.moment, vat.finish.as_ref().map(|finish| finish.made_on));
            if made.is_some() && movement.goods.origin.is_stale(time, keeps) {
                breaches.push((Check::Dates, needs_cleaning(draw, keeps)));
            }
            if let Some(made) = made.filter(|made| (made.days_after(vat.drawn_on) - 1) * DAY > keeps) {
                breaches.push((Check::Dates, SupplyRefusal::MadeTooLate { made, drawn: vat.drawn_on }));
            }
            match goods.iter_mut().find(|(material, _)| *material == draw.material) {
                Some((_, sum)) => sum.add(&movement.goods),
                None => goods.push((draw.material.clone(), movement.goods)),
            }
        }
        if let Some(finish) = &vat.finish {
            goods.sort_by_key(|(material, _)| {
                finish.recipe.draws.iter().position(|one| one.material == *material)
            });
            breaches.splice(..0, finish.breaches(&goods, catalogue));
            let dispatched = super::Dispatch::totals(&self.dispatches(id).await?);
            breaches.extend(vat.over_dispatched(&dispatched).map(|breach| (Check::Weight, breach)));
        }
        Ok(Some(Findings { vat, goods, breaches }))
    }

    /// A batch that is cancelled made nothing, so its goods are back in their stores.
    pub async fn give_back(&mut self, id: &DocumentId) -> Result<(), S> {
        let Some(vat) = self.vat(id).await? else { return Ok(()) };
        self.void(vat.places.clone()).await?;
        self.put_vat(id, &Vat { draws: Vec::new(), places: Vec::new(), ..vat })?;
        self.settle().await
    }

    pub(super) async fn enter_draws(&mut self, batch: &Batch, entered: &Entered<'_>) -> Result<(), S> {
        let (id, recipe) =
            (&batch.document_id, Recipe::of(&batch.product).ok_or(SupplyRefusal::DrawsNothing)?);
        let DrawPart { draws } = json::read(entered.part)?;
        if !batch.inputs.is_empty() {
            return Err(SupplyRefusal::HasInputs.into());
        }
        require_count("draws", &draws, MAX_LINES)?;
        require_plausible(draws.iter().map(|draw| draw.quantity))?;
        let mut vat = match self.vat(id).await? {
            Some(vat) if vat.corrections == MAX_CORRECTIONS => {
                return Err(SupplyRefusal::TooManyCorrections { limit: MAX_CORRECTIONS }.into());
            }
            Some(vat) => Vat { corrections: vat.corrections + 1, ..vat },
            None if batch.opened.index != entered.at.index => return Err(SupplyRefusal::DrawsLost.into()),
            None => Vat {
                owner: entered.register.signer,
                lot: batch.batch_id.clone(),
                product: batch.product.name().clone(),
                drawn_on: entered.register.today,
                gtins: batch.gtin.iter().cloned().chain(pack_gtins(entered.statement)?).fold(
                    Vec::new(),
                    |mut all: Vec<Gtin>, gtin| {
                        all.extend((!all.contains(&gtin)).then_some(gtin));
                        all
                    },
                ),
                draws: Vec::new(),
                finish: None,
                places: Vec::new(),
                corrections: 0,
            },
        };
        if vat.gtins.len() > MAX_LINES {
            return Err(SupplyRefusal::WrongCount { field: "gtins", most: MAX_LINES }.into());
        }
        self.void(std::mem::take(&mut vat.places)).await?;
        for (line, draw) in draws.iter().enumerate() {
            require_positive(draw.quantity).map_err(|cause| cause.on_line("draws", line))?;
            let unused = || SupplyRefusal::NotAnIngredient { material: draw.material.clone() };
            recipe.ingredient(&draw.material).ok_or_else(unused)?;
            let material = entered.material(&draw.material)?;
            let moment =
                Moment::new(Position { index: batch.opened.index, time: batch.opened.time }, &material);
            let store = self.find_store(vat.owner, &draw.material, &draw.store).await?;
            let (place, is_stale) =
                self.take(&store, moment, (draw.quantity, &material), Destination::Batch(id.clone())).await?;
            // A correction says what has happened, and is recorded whatever that was.
            if is_stale && vat.finish.is_none() {
                return Err(needs_cleaning(draw, moment.keeps).into());
            }
            self.cite(&place, entered, commitments::of_draw(line, &draw.material), None).await?;
            vat.places.push(place);
        }
        self.put_vat(id, &Vat { draws, ..vat })
    }

    pub(super) async fn enter_finish(
        &mut self,
        batch: &Batch,
        readings: &[Reading],
        entered: &Entered<'_>,
    ) -> Result<(), S> {
        let (id, EventPart { packs, .. }) = (&batch.document_id, json::read(entered.part)?);
        let mut vat = self.vat(id).await?.ok_or(SupplyRefusal::DrawsLost)?;
        let before = vat.finish.take();
        let recipe = before
            .as_ref()
            .map(|before| before.recipe.clone())
            .or(Recipe::of(&batch.product))
            .ok_or(Fault::Damaged)?;
        let value =
            |key: &Key| readings.iter().find(|reading| reading.key == *key).map(|reading| &reading.value);
        let stated = value(&recipe.weight)
            .and_then(DetailValue::quantity)
            .zip(value(&recipe.date).and_then(DetailValue::date));
        let ((weight, unit), made_on) = stated.ok_or(SupplyRefusal::DrawsLost)?;
        require_positive(weight)?;
        if !packs.is_empty() {
            require_count("packs", &packs, MAX_LINES)?;
        }
        for (line, size) in packs.iter().enumerate() {
            require_positive(size.grams).map_err(|cause| cause.on_line("packs", line))?;
            if !vat.gtins.is_empty() && !vat.gtins.contains(&size.gtin) {
                return Err(SupplyRefusal::UnknownPack { gtin: size.gtin.to_string() }.into());
            }
        }
        let signed_on = before
            .as_ref()
            .filter(|before| before.made_on == made_on)
            .map_or(entered.register.today, |before| before.signed_on);
        let hides_date = batch.product.sourcing().confidential.iter().any(|detail| detail.key == recipe.date);
        vat.finish = Some(Finish {
            made_on,
            signed_on,
            weight,
            unit: unit.clone(),
            packs,
            recipe,
            statement: entered.at.index,
            hides_date,
        });
        self.put_vat(id, &vat)?;
        // Doubtful dates are put before the ministry, and so is any correction. All else is refused.
        let mut breaches =
            self.findings(id, entered.catalogue).await?.ok_or(Fault::Damaged)?.breaches.into_iter();
        match breaches.find(|(check, _)| before.is_none() && *check != Check::Dates) {
            Some((_, refusal)) => Err(refusal.into()),
            None => Ok(()),
        }
    }
}

fn needs_cleaning(draw: &Draw, keeps: i64) -> SupplyRefusal {
    SupplyRefusal::NeedsCleaning {
        store: draw.store.clone(),
        hours: u32::try_from(keeps / 3600).unwrap_or(u32::MAX),
    }
}
