// The least that a plan could do with the same libraries: fetch the lists, and parse them and the manifests.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { request } from "undici";
import { parse } from "yaml";
import { LISTS } from "../lists.js";

const [folder] = process.argv.slice(2);
const headers = { accept: "application/json", authorization: `Bearer ${process.env.DIMSYNC_TOKEN}` };

const replies = LISTS.map(async (path) => (await request(process.env.DIMSYNC_URL + path, { headers })).body.json());
const manifests = [];
for (const name of await readdir(folder)) manifests.push(parse(await readFile(join(folder, name), "utf8")));
const lists = Object.assign({}, ...(await Promise.all(replies)));

const grants = manifests.flatMap(({ dimensions }) => dimensions).flatMap((dimension) => dimension.grants);
const desired = grants.reduce((count, { values = [] }) => count + values.length, 0);
console.log(`${desired} desired, ${lists.group_dimension_values.length + lists.user_dimension_values.length} live`);
