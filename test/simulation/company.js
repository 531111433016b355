// A company as it changes from day to day. It knows people and stores by identity, never by name, so it can say who
// should see what without asking dimsync. HR's sheet lags the portal by three days.

export const DAY_MS = 86_400_000;
export const FIRST_DAY = Date.parse("2027-01-04T02:00:00Z");
export const STORE = 2;
export const SERVICE_ACCOUNT = 2;
const COUNTRY = 1;
const COUNTRIES = ["France", "Japan", "Brazil", "Kenya"];
const SHEET_LAG = 3;

export const dateOf = (day) => new Date(FIRST_DAY + day * DAY_MS).toISOString().slice(0, 10);
const countryId = (at) => 10 + at;

export class Company {
  day = 0;
  people = [];
  stores = [];
  /** Who manages which store, and from which day. */
  posts = [];
  /** Temporary grants, which an admin makes with `grant`. */
  loans = [];
  /** What an admin took away in the portal, as "person store". */
  removedByHand = new Set();
  #ids = 100;
  #exports = [];

  constructor(random) {
    this.random = random;
    this.teams = COUNTRIES.map(() => this.hire());
    this.areaManager = this.hire({ login: "area.manager" });
    for (let count = 0; count < 40; count++) this.openStore();
    this.#exports = Array(SHEET_LAG).fill(this.#export());
    this.sheet = this.#exports[0];
  }

  pick(list) {
    return list[Math.floor(this.random() * list.length)];
  }

  upTo(most) {
    return Math.floor(this.random() * (most + 1));
  }

  hire({ login, late = 0 } = {}) {
    const id = this.#ids++;
    const person = { id, login: login ?? `person.${id}`, accountFrom: this.day + late, left: false };
    this.people.push(person);
    return person;
  }

  openStore() {
    const id = this.#ids++;
    const store = { id, name: `Store ${id}`, country: this.upTo(COUNTRIES.length - 1), closed: false };
    this.stores.push(store);
    this.posts.push({ person: this.hire(), store });
  }

  get accounts() {
    return this.people.filter(({ left, accountFrom }) => !left && accountFrom <= this.day);
  }

  get openStores() {
    return this.stores.filter(({ closed }) => !closed);
  }

  get managers() {
    return this.accounts.filter((person) => this.posts.some((post) => post.person === person));
  }

  leave(person) {
    person.left = true;
    this.posts = this.posts.filter((post) => post.person !== person);
  }

  /** Gives a store to someone. Half of those whom they replace leave the company. */
  replaceManager(store, person, starts) {
    const old = this.posts.filter((post) => post.store === store && post.person !== person);
    this.posts = this.posts.filter((post) => post.store !== store);
    this.posts.push({ person, store, starts });
    for (const post of old) if (this.random() < 0.5) this.leave(post.person);
  }

  nextDay() {
    this.day++;
    this.#exports.push(this.#export());
    this.sheet = this.#exports.shift();
  }

  #export() {
    return this.posts.map((post) => ({ ...post, login: post.person.login }));
  }

  sheetText() {
    const rows = this.sheet.map(
      ({ login, store, starts }) => `${login},${store.id},${starts ? dateOf(starts) : ""},Active\n`,
    );
    return `Login,Store No,From,Status\n${rows.join("")}svc.etl,${this.openStores[0].id},,Active\nformer.employee,1,,Left\n`;
  }

  /** The stores that a person's own grants should give today. */
  entitlement(person) {
    const stores = [
      ...this.sheet.filter((row) => row.person === person && (row.starts ?? 0) <= this.day).map(({ store }) => store),
      ...this.loans.filter((loan) => loan.person === person && this.day <= loan.lastDay).map(({ store }) => store),
      ...(person === this.areaManager ? this.openStores.filter(({ country }) => country === 1) : []),
    ];
    return stores.filter(({ closed }) => !closed);
  }

  isForbidden(person, store) {
    return person.login.startsWith("ext.") && store.country === 0;
  }

  /** Brings the sandbox's lists up to date. Its grants are left to dimsync, apart from those of what was deleted. */
  updatePortal(data) {
    data.users = [
      { id: 1, username: "admin", type: "administrator" },
      { id: SERVICE_ACCOUNT, username: "svc.etl", type: "regular" },
      ...this.accounts.map(({ id, login }) => ({ id, username: login, type: "regular" })),
    ];
    data.groups = COUNTRIES.map((name, at) => ({ id: 20 + at, name: `Team ${name}` }));
    data.members = this.teams.map(({ id }, at) => ({ group: 20 + at, user: id }));
    data.dimensions = [
      { id: COUNTRY, name: "Country" },
      { id: STORE, name: "Store", parent: COUNTRY },
    ];
    data.values = [
      ...COUNTRIES.map((name, at) => ({ id: countryId(at), dimension: COUNTRY, name })),
      ...this.openStores.map(({ id, name, country }) => ({
        id,
        dimension: STORE,
        name,
        key: String(id),
        parent: countryId(country),
      })),
    ];
    // Whether a real portal deletes the rows too is not known, so those with an even id stay behind.
    const present = new Set([...data.users, ...data.groups, ...data.values].map(({ id }) => id));
    const stays = (id) => id === undefined || id % 2 === 0 || present.has(id);
    data.mappings = (data.mappings ?? []).filter(({ holder }) => stays(holder));
    data.valueRows = (data.valueRows ?? []).filter(({ holder, value }) => stays(holder) && stays(value));
    return data;
  }
}

export const MANIFEST = `version: 1
hierarchy:
  - { dimension: Store, parent: Country }
rules:
  - name: No contractors in France
    people: { users: ["ext.*"] }
    never: { dimension: Country, values: [France] }
dimensions:
  - name: Country
    grants:
${COUNTRIES.map((name) => `      - { groups: [Team ${name}], values: [${name}] }`).join("\n")}
  - name: Store
    ignore: { users: ["svc.*"] }
    grants:
      - { groups: [${COUNTRIES.map((name) => `Team ${name}`).join(", ")}], scope: inherited }
      - { users: [area.manager], values: { under: ${COUNTRIES[1]} } }
      - table: managers.csv
        columns: { user: Login, key: Store No, starts: From }
        where: { Status: [Active] }
        unknown: wait
`;
