/** The part of an ajv error that we read. */
export interface SchemaError {
  keyword: string;
  instancePath: string;
  schemaPath: string;
  message?: string;
  params: { additionalProperty?: string; missingProperty?: string };
}

/** A schema of `schema/`, compiled by ajv when the package is built. */
export interface SchemaCheck {
  (data: unknown): boolean;
  errors?: SchemaError[] | null;
}
