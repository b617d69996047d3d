// What people and models write that looks like JSON. One such fault spoils a whole file, so it is named once.

export const COMMENTS = "JSON has no comments. Remove those that begin with // or /*.";
const SHAPES = "Give one list of objects, or one object on each line.";

/** Each is tested on a text whose strings are emptied. */
const FAULTS: Array<[RegExp, string]> = [
  [/^(```|~~~)/, "the JSON stands in a code fence. Remove the fence's two lines, and any text around them."],
  [/\/[/*]|^#/, COMMENTS],
  [/[{,]\s*(['“]|\w+\s*:)/, 'JSON needs plain double quotes (") around every key and text.'],
  [/,\s*[}\]]|\},$/, `JSON has no comma after a last value. ${SHAPES}`],
  [/^\{$|[[{]$/, `a JSON value runs over several lines. ${SHAPES}`],
];

/** Why a text is no JSON, if that is of a known kind. */
export function faultIn(json: string): string | undefined {
  const structure = json
    .trim()
    .replace(/\\./g, "")
    .replace(/"[^"]*"?/g, '""');
  return FAULTS.find(([pattern]) => pattern.test(structure))?.[1];
}

/** For an object without a question that holds the list, as `{ "faqs": [ … ] }` does. */
export function wrapperFault(record: object): string | undefined {
  const [key] =
    Object.entries(record).find(([, value]) => Array.isArray(value) && typeof value[0] === "object") ?? [];
  return key && `the rows stand inside "${key}". ${SHAPES}`;
}
