/** The protocol leaves an empty optional field out, and never sends null. */
export function withoutEmpty<Fields extends object>(
  fields: Fields,
): { [Key in keyof Fields]?: NonNullable<Fields[Key]> } {
  const kept: Partial<Fields> = {};
  for (const key in fields) if (key !== "__proto__" && !isEmpty(fields[key])) kept[key] = fields[key];
  return kept as object;
}

function isEmpty(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return value == null || value === "";
  if (Array.isArray(value)) return value.length === 0;
  return value.constructor === Object && Object.keys(value).length === 0;
}
