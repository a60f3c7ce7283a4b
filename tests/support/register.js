// A made-up country's register.

const DISTRICTS = ["Λευκωσία", "Λεμεσός", "Λάρνακα", "Πάφος", "Αμμόχωστος"];
const FAMILIES = ["Γεωργίου", "Χαραλάμπους", "Ιωάννου", "Κωνσταντίνου", "Νικολάου", "Yıldız", "Öztürk", "Şahin", "Αντωνίου", "Σάββα", "Çelik"];
const PLACES = ["Αυδήμου", "Αθηένου", "Πάχνα", "Akıncılar", "Δάλι", "Αραδίππου", "Λετύμπου"];

export const businessId = (number) => `${number}`.padStart(5, "0");

/** One in 26 is a dairy. One in 50 has an email address, one in 40 a phone, and the rest neither. */
export function country(size) {
  return Array.from({ length: size }, (_, at) => {
    const [number, isDairy] = [at + 1, at % 26 === 25];
    return {
      businessId: businessId(number),
      legalName: `${isDairy ? "Τυροκομείο" : "Φάρμα"} ${FAMILIES[at % FAMILIES.length]} ${PLACES[at % PLACES.length]} ${number}`,
      district: DISTRICTS[at % DISTRICTS.length],
      email: number % 50 === 0 ? `farm${number}@example.org` : undefined,
      phone: number % 40 === 0 ? `+35799${100_000 + number}` : undefined,
      holdings: isDairy ? {} : { sheep: 40 + ((at * 37) % 1400), goat: (at * 11) % 300 },
      licences: [{ productName: "HALLOUMI", allowedEvent: isDairy ? "halloumi_produced" : "milk_loaded_to_track" }],
    };
  });
}

/** As a Greek Excel saves it, with national phone numbers and a heading of the ministry's own. Only dairies have their licence in it. */
export function sheet(businesses) {
  const row = ({ businessId, legalName, district, email = "", phone = "", holdings, licences: [{ allowedEvent }] }) =>
    [businessId, legalName, district, email, phone.replace("+357", ""), holdings.sheep?.toLocaleString("el") ?? "", holdings.goat ?? "", allowedEvent === "halloumi_produced" ? "Halloumi produced" : ""];
  const lines = [["ΜΗΤΡΩΟ ΠΑΡΑΓΩΓΩΝ"], [], ["Α/Α ΤΜΗΜΑΤΟΣ", "ΕΠΩΝΥΜΙΑ", "ΕΠΑΡΧΙΑ", "Email", "ΚΙΝΗΤΟ", "ΠΡΟΒΑΤΑ", "ΑΙΓΕΣ", "ΑΔΕΙΕΣ"], ...businesses.map(row)];
  return Buffer.from(`\ufeff${lines.map((cells) => cells.join(";")).join("\r\n")}\r\n`);
}
