// What can happen on a day. Each event has a weight, and gets the company and the things around it.

import { STORE } from "./company.js";

const ownRow = ({ id }, store) => ({ kind: "user", holder: id, dimension: STORE, value: store.id });

export const EVENTS = [
  [4, "new manager", (company) => company.replaceManager(company.pick(company.openStores), company.hire())],
  [
    3,
    "late account",
    (company) => company.replaceManager(company.pick(company.openStores), company.hire({ late: 1 + company.upTo(9) })),
  ],
  [
    2,
    "transfer next month",
    (company) => {
      company.replaceManager(
        company.pick(company.openStores),
        company.pick(company.managers),
        company.day + 20 + company.upTo(10),
      );
    },
  ],
  [1, "leaver", (company) => company.leave(company.pick(company.managers))],
  [
    1,
    "reused name",
    (company) => {
      const taken = new Set(company.people.filter(({ left }) => !left).map(({ login }) => login));
      // If the sheet never named the leaver while the account existed, nothing could tell the two apart.
      const leavers = company.people.filter(
        ({ left, login, knownAs }) => left && knownAs === login && !taken.has(login),
      );
      const login = company.pick(leavers.slice(-10))?.login;
      company.replaceManager(company.pick(company.openStores), company.hire({ login }));
    },
  ],
  [
    2,
    "changed name",
    (company) => {
      const person = company.pick(company.managers);
      person.login = `${person.login.split("-")[0]}-${company.day}`;
    },
  ],
  [
    1,
    "row that breaks a rule",
    (company) => {
      const store = company.pick(company.openStores.filter(({ country }) => country === 0));
      if (store) company.replaceManager(store, company.hire({ login: `ext.${company.people.length}` }));
    },
  ],
  [1, "store opens", (company) => company.openStores.length < 60 && company.openStore()],
  [
    1,
    "store closes",
    (company) => {
      if (company.openStores.length < 30) return;
      const store = company.pick(company.openStores);
      store.closed = true;
      company.posts = company.posts.filter((post) => post.store !== store);
    },
  ],
  [1, "store moves", (company) => Object.assign(company.pick(company.openStores), { country: company.upTo(3) })],
  [
    1,
    "store is renamed",
    (company) => {
      const store = company.pick(company.openStores);
      store.name = `Store ${store.id} (${company.day})`;
    },
  ],
  [
    1,
    "grant by hand",
    (company, { portal }) => {
      const row = ownRow(company.pick(company.managers), company.pick(company.openStores));
      portal.change(({ mappings, valueRows }) => {
        const isTheirs = (each) => each.kind === "user" && each.holder === row.holder;
        if (mappings.some(isTheirs) && !valueRows.some((each) => isTheirs(each) && each.value === row.value))
          valueRows.push(row);
      });
    },
  ],
  [
    1,
    "dismissal by hand",
    (company, { portal }) => {
      const person = company.pick(company.managers);
      company.posts = company.posts.filter((post) => post.person !== person);
      person.dismissed = true;
      portal.change((data) => {
        const isTheirs = (each) => each.kind === "user" && each.holder === person.id;
        for (const { value } of data.valueRows.filter(isTheirs)) company.removedByHand.add(`${person.id} ${value}`);
        data.valueRows = data.valueRows.filter((each) => !isTheirs(each));
      });
    },
  ],
  [
    3,
    "temporary grant",
    (company, { lend }) => lend(company.pick(company.managers), company.pick(company.openStores), 1 + company.upTo(20)),
  ],
  [
    2,
    "failing requests",
    (company, { faults }) => {
      const fault = company.pick([
        { kind: "drop" },
        { kind: "status", status: 502 },
        { kind: "cut-body" },
        { kind: "deadlock" },
      ]);
      faults.push({
        ...fault,
        method: company.pick(["WRITE", undefined]),
        skip: company.upTo(6),
        times: 1 + company.upTo(1),
        landed: company.random() < 0.5,
      });
    },
  ],
  [
    1,
    "short list",
    (company, { faults }) => {
      const list = company.pick([
        "user",
        "user_group",
        "user_group_member",
        "dimension_value",
        "user_dimension",
        "user_dimension_value",
      ]);
      faults.push({
        kind: company.pick(["empty-list", "half-list", "missing-row"]),
        method: "GET",
        path: `/api/${list}$`,
      });
    },
  ],
].flatMap(([weight, ...event]) => Array(weight).fill(event));
