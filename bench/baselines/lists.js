// The least that any program could do: fetch these lists side by side, with no library, and parse their JSON.
import { once } from "node:events";
import { get } from "node:http";
import { buffer } from "node:stream/consumers";

const headers = { accept: "application/json", authorization: `Bearer ${process.env.DIMSYNC_TOKEN}` };

async function list(path) {
  const [reply] = await once(get(process.env.DIMSYNC_URL + path, { headers }), "response");
  return JSON.parse((await buffer(reply)).toString());
}

const replies = await Promise.all(process.argv.slice(2).map(list));
console.log(`${replies.flatMap(Object.values).filter(Array.isArray).length} lists`);
