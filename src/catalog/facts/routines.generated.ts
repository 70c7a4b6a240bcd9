// Names and numbers of Postgres 15, written by tools/catalog-facts.ts.

/** A name, then `OID:argument types` for each overload. */
export const FUNCTION_OIDS: string = `

`;

/** The same for operators. */
export const OPERATOR_OIDS: string = `

`;
