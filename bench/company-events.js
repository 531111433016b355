// What happens to the large company after its manifests were written. Each edits the sandbox's data in place.
import { DIMENSION_IDS } from "../test/support/large-company.js";

const { Store } = DIMENSION_IDS;

export const EVENTS = {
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
