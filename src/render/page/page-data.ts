// What the review hands to its script. Numbers are places in these lists, never the portal's ids.

export interface PagePerson {
  name: string;
  fullName: string;
  /** Such as "Power User" or "disabled". */
  tags: string[];
  mayEdit: boolean;
}

export interface PageHolder {
  kind: "group" | "user" | "admins";
  name: string;
  members: number[];
}

export interface PagePart {
  what: "values" | "all" | "inherited" | "edit";
  values: number[];
  /** Such as "through Finance". */
  route: string;
  /** What the manifests say. */
  notes: string[];
  undeclared: boolean;
}

export interface PageDimension {
  name: string;
  parent: string | null;
  values: string[];
  grants: { holder: number; parts: PagePart[] }[];
  /** The values that some people have by inheritance alone. The portal did not tell for anyone else. */
  inherited: { people: number[]; values: number[] }[];
}

export interface PageData {
  people: PagePerson[];
  holders: PageHolder[];
  dimensions: PageDimension[];
}
