// A made-up chain of shops, as sandbox data: 3,000 people in 60 groups, Region > Country > Store with 800 stores, and
// Product Line. `scale` multiplies the people, the stores and their grants; above 1 it adds district groups too.

export const DIMENSION_IDS = { Region: 1, Country: 2, Store: 3, "Product Line": 4 };

const COUNTRIES = {
  EMEA: "Austria,Belgium,Czechia,Denmark,France,Germany,Ireland,Kenya,Portugal,Réunion",
  APAC: "Australia,Indonesia,Japan,Malaysia,Philippines,Taiwan,Vietnam",
  "North America": "Canada,Mexico,United States",
  LATAM: "Bolivia,Brazil,Costa Rica,Ecuador,Panama,Paraguay",
  "Middle East": "Bahrain,Jordan,Kuwait,Lebanon",
};
const PRODUCT_LINES = "Bakery,Books,Camping,Cycling,Furniture,Games,Lighting,Music,Paint,Pets,Stationery,Tools & Parts";
const SITES = "Arcade,Bridge,Campus,Docks,Market,Outlet,Park,Square".split(",");
const FIRST_NAMES = (
  "Ada Bruno Carmen Dev Edith Farid Greta Hiro Ines Jamal Kira Luis Mei Nils Oona Pavel Quinn Rosa Sven Tara " +
  "Umar Vera Wen Ximena Yusuf Zoë"
).split(" ");
const LAST_NAMES = (
  "Abara Bianchi Cruz Dahl Eze Fontaine Gupta Haddad Ito Jansen Kowal Lindqvist Moreau Nakamura Okafor Petrov " +
  "Quispe Reyes Sandhu Tanaka Ueda Varga Walsh Xu Yilmaz Zeller"
).split(" ");
const ADMINS = 4;

/** The same data for the same options. The user `admin` is an Admin. */
export function largeCompany({ scale = 1, seed = 1 } = {}) {
  const company = new Company(scale, seed);
  company.addValues();
  company.addPeople();
  company.addGroups();
  company.addDirectGrants();
  return company.data;
}

class Company {
  data = {
    version: 1,
    users: [],
    groups: [],
    members: [],
    dimensions: [
      { id: 1, name: "Region" },
      { id: 2, name: "Country", parent: 1 },
      { id: 3, name: "Store", parent: 2, numeric: true },
      { id: 4, name: "Product Line" },
    ],
    values: [],
    mappings: [],
    valueRows: [],
  };
  #values = { Region: [], Country: [], Store: [], "Product Line": [] };
  #granted = new Set();
  #storeManagers = [];
  #scale;
  #state;

  constructor(scale, seed) {
    this.#scale = scale;
    this.#state = 20_260_100 + seed;
  }

  addValues() {
    const add = (dimension, fields) => {
      const value = { id: 101 + this.data.values.length, dimension: DIMENSION_IDS[dimension], ...fields };
      this.data.values.push(value);
      this.#values[dimension].push(value);
    };
    for (const name of Object.keys(COUNTRIES)) add("Region", { name });
    for (const region of this.#values.Region) {
      for (const name of COUNTRIES[region.name].split(",")) add("Country", { name, parent: region.id });
    }
    for (const name of PRODUCT_LINES.split(",")) add("Product Line", { name });
    const countries = this.#values.Country;
    for (let number = 1; number <= this.#scaled(800); number++) {
      const country = countries[number - 1] ?? this.#one(countries);
      const name = `Store ${number} - ${country.name} ${this.#one(SITES)}`;
      add("Store", { name, key: String(number), parent: country.id });
    }
  }

  addPeople() {
    const namesakes = new Map();
    for (let id = 1; id <= this.#scaled(3000); id++) {
      const [firstName, lastName] = [this.#one(FIRST_NAMES), this.#one(LAST_NAMES)];
      const plain = id === 1 ? "admin" : `${firstName}.${lastName}`.toLowerCase().replace("ë", "e");
      namesakes.set(plain, (namesakes.get(plain) ?? 0) + 1);
      const username = namesakes.get(plain) === 1 ? plain : `${plain}${namesakes.get(plain)}`;
      const type = id <= ADMINS ? "administrator" : this.#below(50) === 0 ? "power" : "regular";
      const enabled = type !== "regular" || this.#below(25) > 0;
      this.data.users.push({ id, username, firstName, lastName, email: `${username}@shops.example`, type, enabled });
    }
  }

  addGroups() {
    const { Region: regions, Country: countries, Store: stores, "Product Line": lines } = this.#values;
    const everything = { Region: "all", Country: "all", Store: "all", "Product Line": "all" };
    for (const region of regions) {
      const grants = { Region: [region], Country: "inherited", Store: "inherited", "Product Line": "all" };
      this.#group(`Regional Managers ${region.name}`, 4, grants);
    }
    for (const country of countries)
      this.#group(`Country Team ${country.name}`, 38, { Country: [country], Store: "inherited" });
    for (const line of lines) this.#group(`Buyers ${line.name}`, 36, { "Product Line": [line] });
    this.#group("Executives", 12).group.allAccess = true;
    this.#group("Finance", 40, everything);
    this.#group("Internal Audit", 8, everything);
    this.#group("Contractors", 150, { Region: [regions[3]], Country: "inherited", Store: "inherited" });
    this.#storeManagers = this.#group("Store Managers", 800, { "Product Line": "all" }).people;
    this.#group("HR", 170);
    this.#group("Marketing", 160, { "Product Line": "all" });
    this.#group("Logistics", 85, { Country: "all", Store: "all" });
    for (const person of this.#group("BI Team", 6, everything, true).people)
      Object.assign(person, { type: "power", enabled: true });
    this.#group("Outlet Team", 85, { Store: stores.filter(({ name }) => name.endsWith(" Outlet")) });
    this.#group("Refit Project", 15, { Store: this.#some(stores, this.#scaled(60)) });
    this.#group("Former Finance", 9, { Region: "all" });
    this.#group("Trial", 0);
    for (let district = 1; district <= 60 * (this.#scale - 1); district++) {
      this.#group(`District ${district}`, 20 / this.#scale, { Store: this.#some(stores, 10) });
    }
  }

  /** Each store manager has one store, and three people in ten have something granted by hand. */
  addDirectGrants() {
    this.#storeManagers.forEach(({ id }, index) => {
      this.#grant("user", id, "Store", [this.#values.Store[index]]);
    });
    for (const { id } of this.#some(this.data.users.slice(ADMINS), this.#scaled(950))) {
      const dimension = this.#one(["Region", "Country", "Country", "Store", "Store", "Product Line", "Product Line"]);
      const roll = this.#below(15);
      const values = this.#some(this.#values[dimension], 1 + this.#below(dimension === "Store" ? 8 : 2));
      const inherits = roll === 1 && (dimension === "Country" || dimension === "Store");
      this.#grant("user", id, dimension, roll === 0 ? "all" : inherits ? "inherited" : values);
    }
  }

  #group(name, size, grants = {}, edit = false) {
    const group = { id: 10 + this.data.groups.length, name };
    const people = this.#some(this.data.users.slice(ADMINS), this.#scaled(size));
    this.data.groups.push(group);
    for (const { id } of people) this.data.members.push({ user: id, group: group.id });
    for (const [dimension, what] of Object.entries(grants)) this.#grant("group", group.id, dimension, what, edit);
    return { group, people };
  }

  /** `what` is a scope or a list of values. A holder's second grant on a dimension is left out. */
  #grant(kind, holder, name, what, edit = false) {
    const key = `${kind} ${holder} ${name}`;
    if (this.#granted.has(key)) return;
    this.#granted.add(key);
    const { mappings, valueRows } = this.data;
    const row = { kind, holder, dimension: DIMENSION_IDS[name] };
    const scope = Array.isArray(what) ? "specific" : what;
    mappings.push({ id: mappings.length + 1, ...row, scope, edit });
    if (scope === "specific")
      for (const { id } of what) valueRows.push({ id: valueRows.length + 1, ...row, value: id });
  }

  #scaled(count) {
    return Math.max(Math.round(count * this.#scale), Math.sign(count));
  }

  #some(list, count) {
    const picked = new Set();
    while (picked.size < Math.min(count, list.length)) picked.add(this.#one(list));
    return [...picked];
  }

  #one(list) {
    return list[this.#below(list.length)];
  }

  /** Park and Miller's generator. */
  #below(limit) {
    this.#state = (this.#state * 48_271) % 2_147_483_647;
    return this.#state % limit;
  }
}
