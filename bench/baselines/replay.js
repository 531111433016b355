// Sends a plan's calls, eight at a time. It reads nothing, waits for no wave and keeps no record.
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { text } from "node:stream/consumers";

const calls = JSON.parse(readFileSync(process.argv[2], "utf8")).values();
const headers = {
  accept: "application/json",
  authorization: `Bearer ${process.env.DIMSYNC_TOKEN}`,
  "content-type": "application/json",
};

async function work() {
  for (const { method, path, body } of calls) {
    const reply = await new Promise((resolve, reject) => {
      request(process.env.DIMSYNC_URL + path, { method, headers }, resolve)
        .on("error", reject)
        .end(body ? JSON.stringify(body) : undefined);
    });
    await text(reply);
  }
}

await Promise.all(Array.from({ length: 8 }, work));
