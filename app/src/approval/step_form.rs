//! The fields for one step of a chain.

use leptos::prelude::*;
use sealmark_client::{random, sealed::Names};
use sealmark_verifier::{
    approval::{Category, Member, Step, Validator},
    name::Label,
    text,
};

use super::{name_of, usual_categories};
use crate::{
    person,
    ui::{Checks, Choice, Input, Repeated, Select, TextField},
};

#[derive(Clone)]
pub(super) struct StepForm {
    id: String,
    name: Input,
    categories: Repeated<CategoryForm>,
    members: Repeated<MemberForm>,
}

impl StepForm {
    pub fn blank() -> Self {
        Self::with([])
    }

    pub fn first() -> Self {
        let [certificates, photos] = usual_categories().map(|name| name.to_string());
        Self::with([CategoryForm::new(&certificates, true, 1, 3), CategoryForm::new(&photos, false, 1, 5)])
    }

    fn with<const N: usize>(categories: [CategoryForm; N]) -> Self {
        Self {
            id: random::token().unwrap_or_default(),
            name: Input::empty(),
            categories: Repeated::new(categories),
            members: Repeated::new([]),
        }
    }

    pub fn of(step: &Step, names: &Names) -> Self {
        let category = |known: &Category| CategoryForm {
            id: known.id.clone(),
            ..CategoryForm::new(known.name.as_str(), known.required, known.least, known.most)
        };
        Self {
            id: step.id.clone(),
            name: Input::new(step.name.as_str()),
            categories: Repeated::new(step.categories.iter().map(category)),
            members: Repeated::new(
                step.members.iter().map(|member| MemberForm::of(member, name_of(names, &member.person))),
            ),
        }
    }

    /// The step, or `None` after marking each field that is wrong.
    pub fn read(&self) -> Option<Step> {
        let (name, categories) = (
            self.name.parse(Label::parse),
            self.categories.get().iter().map(CategoryForm::read).collect::<Vec<_>>(),
        );
        let members = self.members.get().iter().map(MemberForm::read).collect();
        Some(Step {
            id: self.id.clone(),
            name: name?,
            categories: categories.into_iter().collect::<Option<_>>()?,
            members,
        })
    }

    pub fn view(self) -> AnyView {
        let (members, categories) = (self.members, self.categories);
        // A newcomer is given what the step lacks: a writer first, and then a validator.
        let add = move |person: String, name: String| {
            let others: Vec<Member> = untrack(|| members.get()).iter().map(MemberForm::read).collect();
            let writes = !untrack(|| categories.get()).is_empty() && others.iter().all(|other| !other.writes);
            let validator = (!writes && others.iter().all(|other| other.validator.is_none()))
                .then_some(Validator::Required);
            if others.iter().all(|other| other.person != person) {
                members.push(|| MemberForm::of(&Member { person, reads: true, writes, validator }, name));
            }
        };
        view! {
            <TextField label=t!("Name of the step") input=self.name />
            {self.categories.view(|number| t!("Category {number}", number = number), CategoryForm::view, t!("Add a category"), || CategoryForm::new("", true, 1, 1))}
            {members.rows(|member: &MemberForm, _| member.name.clone(), MemberForm::view)}
            {person::picker(t!("Add a person"), Input::empty(), add)}
        }
        .into_any()
    }
}

#[derive(Clone)]
struct CategoryForm {
    id: String,
    name: Input,
    required: Input,
    least: Input,
    most: Input,
}

impl CategoryForm {
    fn new(name: &str, required: bool, least: usize, most: usize) -> Self {
        Self {
            id: random::token().unwrap_or_default(),
            name: Input::new(name),
            required: Input::new(required.to_string()),
            least: Input::new(least.to_string()),
            most: Input::new(most.to_string()),
        }
    }

    fn read(&self) -> Option<Category> {
        let count = |input: Input| {
            input.parse(|typed| typed.trim().parse().map_err(|_| text!("Write a whole number.")))
        };
        let (name, least, most) = (self.name.parse(Label::parse), count(self.least), count(self.most));
        Some(Category {
            id: self.id.clone(),
            name: name?,
            required: self.required.text() == "true",
            least: least?,
            most: most?,
        })
    }

    fn view(self) -> AnyView {
        let needs = vec![("true".to_owned(), t!("Required")), ("false".to_owned(), t!("Optional"))];
        view! {
            <div class="pair">
                <TextField label=t!("Kind of document") input=self.name />
                <div class="shares">
                    <TextField label=t!("At least") input=self.least keyboard="numeric" />
                    <TextField label=t!("At most") input=self.most keyboard="numeric" />
                </div>
            </div>
            <Choice label=t!("Such documents are") input=self.required options=needs />
        }
        .into_any()
    }
}

#[derive(Clone)]
struct MemberForm {
    person: String,
    name: String,
    rights: Input,
    validator: Input,
}

const VALIDATORS: [(&str, Option<Validator>); 3] =
    [("no", None), ("required", Some(Validator::Required)), ("optional", Some(Validator::Optional))];

impl MemberForm {
    fn of(member: &Member, name: String) -> Self {
        let rights: Vec<_> = [member.reads.then_some("read"), member.writes.then_some("write")]
            .into_iter()
            .flatten()
            .collect();
        let validator = VALIDATORS
            .into_iter()
            .find(|(_, validator)| *validator == member.validator)
            .unwrap_or_default()
            .0;
        Self {
            person: member.person.clone(),
            name,
            rights: Input::new(rights.join(", ")),
            validator: Input::new(validator),
        }
    }

    fn read(&self) -> Member {
        let (rights, chosen) = (self.rights.text(), self.validator.text());
        let validator = VALIDATORS.into_iter().find(|(value, _)| *value == chosen).unwrap_or_default().1;
        Member {
            person: self.person.clone(),
            reads: rights.contains("read"),
            writes: rights.contains("write"),
            validator,
        }
    }

    fn view(self) -> AnyView {
        let words = [t!("No"), t!("Yes, and the step waits for them"), t!("Yes, as one of several")];
        let options: Vec<_> = VALIDATORS.into_iter().map(|(value, _)| value.to_owned()).zip(words).collect();
        view! {
            <div class="pair">
                <Checks label=t!("Rights") input=self.rights options=vec![("read", t!("Download")), ("write", t!("Upload"))] hint=String::new() />
                <Select label=t!("Approves") input=self.validator options=options />
            </div>
        }
        .into_any()
    }
}
