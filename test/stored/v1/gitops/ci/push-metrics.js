// Sends a metrics file to a Prometheus Pushgateway. PUT, unlike POST, drops the counts that a failed run lacks.
import { readFileSync } from "node:fs";

const url = `${process.env.PUSHGATEWAY_URL.replace(/\/+$/, "")}/metrics/job/dimsync`;
const reply = await fetch(url, { method: "PUT", body: readFileSync(process.argv[2]) });
if (!reply.ok) throw new Error(`The Pushgateway answered with ${reply.status}`);
