// Node can read a certificate but not make one. This writes the few DER fields that a self-signed one needs, so that
// no private key is kept in the repository and the tests need no openssl.
import { generateKeyPairSync, sign, X509Certificate } from "node:crypto";

function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(0x06, Buffer.from(hex, "hex"));

/** A key, and a certificate for localhost and 127.0.0.1 that is its own authority. */
export function selfSigned() {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const ecdsaWithSha256 = sequence(oid("2a8648ce3d040302"));
  const commonName = sequence(der(0x31, sequence(oid("550403"), der(0x0c, "dimsync test"))));
  const altNames = sequence(oid("551d11"), der(0x04, sequence(der(0x82, "localhost"), der(0x87, [127, 0, 0, 1]))));
  const isAuthority = sequence(oid("551d13"), der(0x04, sequence(der(0x01, [0xff]))));
  const fields = sequence(
    der(0xa0, der(0x02, [2])),
    der(0x02, [1]),
    ecdsaWithSha256,
    commonName,
    sequence(der(0x17, "200101000000Z"), der(0x18, "29991231000000Z")),
    commonName,
    publicKey.export({ type: "spki", format: "der" }),
    der(0xa3, sequence(altNames, isAuthority)),
  );
  const signed = sequence(fields, ecdsaWithSha256, der(0x03, [0], sign("sha256", fields, privateKey)));
  return { key: privateKey.export({ type: "pkcs8", format: "pem" }), cert: new X509Certificate(signed).toString() };
}
