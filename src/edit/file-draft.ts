import { decode } from "../manifest/decode.js";
import type { ManifestFile } from "../manifest/manifest.js";
import type { Node } from "../manifest/node.js";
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
  readonly #original: Omit<ManifestFile, "real">;
  readonly #documents: Document[];

  constructor(original: Omit<ManifestFile, "real">) {
    this.#original = original;
    this.#documents = (original.documents ?? parsed(original.source, new Problems())).map(documentOf);
  }

  get drafts(): DraftKeys[] {
    return this.#documents.map(({ draft }) => draft);
  }

  /** The file with the changes to its drafts, which it is read back to mean. Null if there are none. */
  edited(): Pick<ManifestFile, "bytes" | "documents"> | null {
    const { source, bytes } = this.#original;
    const layout = new Layout(source.text);
    const unwritable = unwritableIn(bytes);
    const splices = this.splices.concat(this.#documents.flatMap((document) => reconcile(document, layout, unwritable)));
    const edited = splices.length > 0 ? spliceBytes(bytes, source.text, splices) : null;
    const problems = new Problems();
    const text = edited && decode(source.file, edited, problems);
    const documents = text ? parsed(text, problems) : this.#documents.map(({ root }) => root);
    const alike =
      documents.length === this.drafts.length &&
      documents.every((root, at) => same(this.drafts[at], documentOf(root).draft));
    if (problems.errors > 0 || !alike) throw editFailed(`${source.file} would not mean what was intended`);
    return edited && { bytes: edited, documents };
  }
}

const BY_HAND = "Make this change by hand, or write that part of the manifest more plainly and run again.";

export function editFailed(cause: string, hint = BY_HAND): DimsyncError {
  return failure("edit-failed", `Nothing was written, because after the edit ${cause}`, hint);
}

function parsed(source: Source, problems: Problems): Node[] {
  // The file has been read within the limit once already.
  return parse(new Reporter(source, problems), { bytes: Number.MAX_SAFE_INTEGER, used: 0 });
}

function documentOf(root: Node): Document {
  const targets = aliasTargets(root);
  const whole = expand(root, targets);
  const pairs = whole.kind === "keys" ? whole.pairs.filter(({ key }) => !isFreeKey(key.text)) : [];
  return { root, targets, draft: { kind: "keys", pairs, written: root, source: root } };
}
