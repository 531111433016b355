// What happens to the large company after its manifests were written. Each edits the sandbox's data in place.
import { DIMENSION_IDS } from "../test/support/large-company.js";

const { Store } = DIMENSION_IDS;
const ofUserOnStore = ({ kind, dimension }) => kind === "user" && dimension === Store;

export const EVENTS = {
  /** 1,000 people at any size: 500 get one more store, 250 lose all of theirs, and 250 get their first. */
  handChanges(data) {
    const held = data.mappings.filter(ofUserOnStore);
    const specific = held.filter(({ scope }) => scope === "specific").map(({ holder }) => holder);
    const holders = new Set(held.map(({ holder }) => holder));
    const newcomers = data.users.filter(({ id, type }) => type === "regular" && !holders.has(id)).slice(0, 250);
    const stores = data.values.filter(({ dimension }) => dimension === Store);
    const rows = data.valueRows.filter(ofUserOnStore);

    for (const { id } of newcomers)
      data.mappings.push({ kind: "user", holder: id, dimension: Store, scope: "specific", edit: false });
    for (const holder of [...specific.slice(0, 500), ...newcomers.map(({ id }) => id)]) {
      const has = new Set(rows.filter((row) => row.holder === holder).map(({ value }) => value));
      const { id } = stores.slice(holder % 700).find((store) => !has.has(store.id));
      data.valueRows.push({ kind: "user", holder, dimension: Store, value: id });
    }
    const losers = new Set(specific.slice(500, 750));
    removeRows(data, (row) => ofUserOnStore(row) && losers.has(row.holder));
  },

  /** Of people and stores, one in 50 has a new name, and one person in 50 has left. */
  renamesAndLeavers(data) {
    for (const user of data.users) if (user.id % 50 === 10) user.username += ".new";
    for (const value of data.values) if (value.dimension === Store && value.id % 50 === 10) value.name += " II";
    const left = (id) => id % 50 === 20;
    data.users = data.users.filter(({ id }) => !left(id));
    data.members = data.members.filter(({ user }) => !left(user));
    removeRows(data, ({ kind, holder }) => kind === "user" && left(holder));
  },
};

function removeRows(data, goes) {
  for (const table of ["mappings", "valueRows"]) data[table] = data[table].filter((row) => !goes(row));
}
