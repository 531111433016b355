// What the bundle takes in place of undici's index, which also loads fetch, WebSocket, caches and mocks.
const Dispatcher = require("../node_modules/undici/lib/dispatcher/dispatcher.js");

// The proxy agent opens its tunnels with `connect`.
Dispatcher.prototype.connect = require("../node_modules/undici/lib/api/api-connect.js");
Dispatcher.prototype.request = require("../node_modules/undici/lib/api/api-request.js");

exports.EnvHttpProxyAgent = require("../node_modules/undici/lib/dispatcher/env-http-proxy-agent.js");
exports.Pool = require("../node_modules/undici/lib/dispatcher/pool.js");
