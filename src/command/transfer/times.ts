// Dates as people type them and spreadsheets save them.
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

const CLOCK = /[T ](\d\d?):(\d\d)(:\d\d(?:\.\d+)?)? ?(Z|[+-]\d\d:?\d\d)?$/;
const DAYS = [
  /^(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)$/,
  /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})$/,
  /^(?<day>\d\d?)[ -](?<month>[a-z]{3})[a-z]*[ -](?<year>\d{4})$/i,
  /^(?<month>[a-z]{3})[a-z]*\.? (?<day>\d\d?),? (?<year>\d{4})$/i,
  // With slashes, only a day past the twelfth tells the order.
  /^(?<day>1[3-9]|[23]\d)[-/](?<month>\d\d?)[-/](?<year>\d{4})$/,
  /^(?<month>\d\d?)[-/](?<day>1[3-9]|[23]\d)[-/](?<year>\d{4})$/,
];

const twoDigits = (number: string | number): string => String(number).padStart(2, "0");

/** Without a zone, it is UTC. What cannot be read stays for validation to name. */
export function toIsoTime(given: string): string {
  const text = given.trim();
  const [clock = "", hour, minute, second = ":00", zone = "Z"] = CLOCK.exec(text) ?? [];
  const date = toIsoDate(text.slice(0, text.length - clock.length));
  if (!date || !hour) return date ?? text;
  return `${date}T${twoDigits(hour)}:${minute}${second}${zone.replace(/(\d\d)(\d\d)/, "$1:$2")}`;
}

function toIsoDate(text: string): string | undefined {
  const { year, month, day } = DAYS.find((form) => form.test(text))?.exec(text)?.groups ?? {};
  if (!year || !month || !day) return undefined;
  return `${year}-${twoDigits(MONTHS.indexOf(month.toLowerCase()) + 1 || month)}-${twoDigits(day)}`;
}
