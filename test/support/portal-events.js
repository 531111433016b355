// What happens to a portal while nobody runs dimsync. Each event is a function for the sandbox's `change`.
import { DIMENSIONS, GROUPS, USERS, VALUES } from "./world.js";

const VALUE_IDS = Object.assign({}, ...Object.values(VALUES));
const LISTS = { groups: GROUPS, users: USERS, values: VALUE_IDS, dimensions: DIMENSIONS };

function find(data, name) {
  const list = Object.keys(LISTS).find((each) => name in LISTS[each]);
  const field = list === "users" ? "username" : "name";
  return { list, field, entry: data[list].find(({ id }) => id === LISTS[list][name]) };
}

export const rename = (name, to) => (data) => {
  const { entry, field } = find(data, name);
  entry[field] = to;
};

/** It is not known whether a real portal deletes the rows too. */
export const remove =
  (name, { rows = "stay" } = {}) =>
  (data) => {
    const { list, entry } = find(data, name);
    const isOther = (row) => ![row.holder, row.value, row.dimension, row.group, row.user].includes(entry.id);
    const emptied = ["members", "values", ...(rows === "go" ? ["mappings", "valueRows"] : [])];
    data[list] = data[list].filter((other) => other !== entry);
    for (const each of emptied) data[each] = data[each].filter(isOther);
    for (const child of list === "values" ? data.values : []) if (child.parent === entry.id) delete child.parent;
  };

/** The name goes to a new entry with another id, after `first` has renamed or removed the old one. */
export const giveAway = (name, first) => (data) => {
  const { list, entry } = find(data, name);
  const successor = { ...entry, id: entry.id + 1000 };
  first(data);
  data[list].push(successor);
};
