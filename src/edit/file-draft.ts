import { decode } from "../manifest/decode.js";
import type { ManifestFile } from "../manifest/manifest.js";
import { parse } from "../manifest/parse.js";
import { Reporter } from "../manifest/reporter.js";
import { type DimsyncError, failure } from "../model/diagnostic.js";
import type { Source } from "../model/place.js";
import { Problems } from "../model/problems.js";
import { aliasTargets, type DraftKeys, expand, same } from "./draft.js";
import { Layout, type Splice } from "./layout.js";
import { type Document, isFreeKey, reconcile } from "./reconcile.js";
import { spliceBytes, unwritableIn } from "./splice-bytes.js";

/** A manifest that has been read without errors, open for changes. */
export class FileDraft {
  /** Changes to comments, which no draft holds. */
  readonly splices: Splice[] = [];
  readonly #original: Pick<ManifestFile, "source" | "bytes">;
  readonly #documents: Document[];

  constructor(original: Pick<ManifestFile, "source" | "bytes">) {
    this.#original = original;
    this.#documents = documentsOf(original.source, new Problems());
  }

  get drafts(): DraftKeys[] {
    return this.#documents.map(({ draft }) => draft);
  }

  /** The file with the changes to its drafts, which it is read back to mean. Null if there are none. */
  edited(): Uint8Array | null {
    const { source, bytes } = this.#original;
    const layout = new Layout(source.text);
    const unwritable = unwritableIn(bytes);
    const splices = this.splices.concat(this.#documents.flatMap((document) => reconcile(document, layout, unwritable)));
    const edited = splices.length > 0 ? spliceBytes(bytes, source.text, splices) : bytes;
    const problems = new Problems();
    const text = decode(source.file, edited, problems);
    const read = text ? documentsOf(text, problems) : [];
    const alike = read.length === this.drafts.length && this.drafts.every((draft, at) => same(draft, read[at]?.draft));
    if (problems.errors > 0 || !alike) throw editFailed(`${source.file} would not mean what was intended`);
    return splices.length > 0 ? edited : null;
  }
}

const BY_HAND = "Make this change by hand, or write that part of the manifest more plainly and run again.";

export function editFailed(cause: string, hint = BY_HAND): DimsyncError {
  return failure("edit-failed", `Nothing was written, because after the edit ${cause}`, hint);
}

function documentsOf(source: Source, problems: Problems): Document[] {
  // The file has been read within the limit once already.
  const budget = { bytes: Number.MAX_SAFE_INTEGER, used: 0 };
  return parse(new Reporter(source, problems), budget).map((root) => {
    const targets = aliasTargets(root);
    const whole = expand(root, targets);
    const pairs = whole.kind === "keys" ? whole.pairs.filter(({ key }) => !isFreeKey(key.text)) : [];
    return { root, targets, draft: { kind: "keys", pairs, written: root, source: root } };
  });
}
