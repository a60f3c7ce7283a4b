//! The elements that are checked, from R4's definitions. Any other passes as it is.

use super::CLINICAL_STATUS;

#[derive(Clone, Copy)]
pub(super) enum Type {
    Boolean,
    Decimal,
    Integer,
    Text,
    Id,
    Date,
    DateTime,
    Instant,
    /// One of these, with spaces between them.
    Code(&'static str),
    /// A `CodeableConcept`.
    Concept,
    /// One with a coding from this system, whose code is one of these.
    Bound(&'static str, &'static str),
    Object(&'static [Element]),
    List(&'static Type),
    Required(&'static Type),
    /// No element, but the start of the names of several, of which only one may be given.
    Choice,
}

pub(super) type Element = (&'static str, Type);

use Type::*;

const CODING: Type = Object(&[("system", Text), ("code", Text), ("display", Text)]);
pub(super) const CONCEPT: &[Element] = &[("coding", List(&CODING)), ("text", Text)];
const REFERENCE: Type = Object(&[("reference", Text), ("display", Text)]);
const PERIOD: Type = Object(&[("start", DateTime), ("end", DateTime)]);
const QUANTITY: Type = Object(&[
    ("value", Decimal),
    ("comparator", Code("< <= >= >")),
    ("unit", Text),
    ("system", Text),
    ("code", Text),
]);
const RANGES: Type = List(&Object(&[("low", QUANTITY), ("high", QUANTITY), ("text", Text)]));
const NOTES: Type = List(&Object(&[("text", Required(&Text))]));
const NAME: Type = Object(&[
    ("use", Code("usual official temp nickname anonymous old maiden")),
    ("text", Text),
    ("family", Text),
    ("given", List(&Text)),
]);
const TELECOM: Type = Object(&[
    ("system", Code("phone fax email pager url sms other")),
    ("use", Code("home work temp old mobile")),
]);
const IDENTIFIERS: Type =
    List(&Object(&[("use", Code("usual official temp secondary old")), ("value", Text)]));

pub(super) const EVERY: &[Element] = &[("id", Id), ("meta", Object(&[]))];

const PERSON: &[Element] = &[
    ("identifier", IDENTIFIERS),
    ("active", Boolean),
    ("name", List(&NAME)),
    ("telecom", List(&TELECOM)),
    ("gender", Code("male female other unknown")),
    ("birthDate", Date),
    (
        "address",
        List(&Object(&[("use", Code("home work temp old billing")), ("type", Code("postal physical both"))])),
    ),
];

const PATIENT: &[Element] = &[
    ("deceased", Choice),
    ("deceasedBoolean", Boolean),
    ("deceasedDateTime", DateTime),
    ("communication", List(&Object(&[("language", Required(&Concept))]))),
    (
        "link",
        List(&Object(&[
            ("other", Required(&REFERENCE)),
            ("type", Required(&Code("replaced-by replaces refer seealso"))),
        ])),
    ),
];

const PRACTITIONER: &[Element] = &[("qualification", List(&Object(&[("code", Required(&Concept))])))];

/// What an observation shares with each of its components.
const RESULT: &[Element] = &[
    ("code", Required(&Concept)),
    ("value", Choice),
    ("valueQuantity", QUANTITY),
    ("valueCodeableConcept", Concept),
    ("valueString", Text),
    ("valueBoolean", Boolean),
    ("valueInteger", Integer),
    ("valueDateTime", DateTime),
    ("referenceRange", RANGES),
];

const OBSERVATION: &[Element] = &[
    ("identifier", IDENTIFIERS),
    (
        "status",
        Required(&Code("registered preliminary final amended corrected cancelled entered-in-error unknown")),
    ),
    ("category", List(&Concept)),
    ("subject", REFERENCE),
    ("effective", Choice),
    ("effectiveDateTime", DateTime),
    ("effectiveInstant", Instant),
    ("effectivePeriod", PERIOD),
    ("issued", Instant),
    ("performer", List(&REFERENCE)),
    ("note", NOTES),
    ("component", List(&Object(RESULT))),
];

const CONDITION: &[Element] = &[
    ("identifier", IDENTIFIERS),
    ("clinicalStatus", Bound(CLINICAL_STATUS, "active recurrence relapse inactive remission resolved")),
    (
        "verificationStatus",
        Bound(
            "http://terminology.hl7.org/CodeSystem/condition-ver-status",
            "unconfirmed provisional differential confirmed refuted entered-in-error",
        ),
    ),
    ("category", List(&Concept)),
    ("severity", Concept),
    ("code", Concept),
    ("subject", Required(&REFERENCE)),
    ("onset", Choice),
    ("onsetDateTime", DateTime),
    ("onsetPeriod", PERIOD),
    ("abatement", Choice),
    ("abatementDateTime", DateTime),
    ("recordedDate", DateTime),
    ("note", NOTES),
];

pub(super) fn of(kind: &str) -> &'static [&'static [Element]] {
    match kind {
        "Patient" => &[PERSON, PATIENT],
        "Practitioner" => &[PERSON, PRACTITIONER],
        "Observation" => &[OBSERVATION, RESULT],
        "Condition" => &[CONDITION],
        _ => &[],
    }
}

pub(super) const TYPES: &str = "
    Account ActivityDefinition AdverseEvent AllergyIntolerance Appointment AppointmentResponse AuditEvent Basic Binary
    BiologicallyDerivedProduct BodyStructure Bundle CapabilityStatement CarePlan CareTeam CatalogEntry ChargeItem
    ChargeItemDefinition Claim ClaimResponse ClinicalImpression CodeSystem Communication CommunicationRequest
    CompartmentDefinition Composition ConceptMap Condition Consent Contract Coverage CoverageEligibilityRequest
    CoverageEligibilityResponse DetectedIssue Device DeviceDefinition DeviceMetric DeviceRequest DeviceUseStatement
    DiagnosticReport DocumentManifest DocumentReference EffectEvidenceSynthesis Encounter Endpoint EnrollmentRequest
    EnrollmentResponse EpisodeOfCare EventDefinition Evidence EvidenceVariable ExampleScenario ExplanationOfBenefit
    FamilyMemberHistory Flag Goal GraphDefinition Group GuidanceResponse HealthcareService ImagingStudy Immunization
    ImmunizationEvaluation ImmunizationRecommendation ImplementationGuide InsurancePlan Invoice Library Linkage List
    Location Measure MeasureReport Media Medication MedicationAdministration MedicationDispense MedicationKnowledge
    MedicationRequest MedicationStatement MedicinalProduct MedicinalProductAuthorization MedicinalProductContraindication
    MedicinalProductIndication MedicinalProductIngredient MedicinalProductInteraction MedicinalProductManufactured
    MedicinalProductPackaged MedicinalProductPharmaceutical MedicinalProductUndesirableEffect MessageDefinition
    MessageHeader MolecularSequence NamingSystem NutritionOrder Observation ObservationDefinition OperationDefinition
    OperationOutcome Organization OrganizationAffiliation Parameters Patient PaymentNotice PaymentReconciliation Person
    PlanDefinition Practitioner PractitionerRole Procedure Provenance Questionnaire QuestionnaireResponse RelatedPerson
    RequestGroup ResearchDefinition ResearchElementDefinition ResearchStudy ResearchSubject RiskAssessment
    RiskEvidenceSynthesis Schedule SearchParameter ServiceRequest Slot Specimen SpecimenDefinition StructureDefinition
    StructureMap Subscription Substance SubstanceNucleicAcid SubstancePolymer SubstanceProtein
    SubstanceReferenceInformation SubstanceSourceMaterial SubstanceSpecification SupplyDelivery SupplyRequest Task
    TerminologyCapabilities TestReport TestScript ValueSet VerificationResult VisionPrescription";
