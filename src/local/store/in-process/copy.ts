/** Through JSON, so that a record comes back as it would from a database. */
export const copy = <Value>(value: Value): Value => value && JSON.parse(JSON.stringify(value));
