// Reads both of psql's forms. The driver knows only URLs, with one host, and gives `sslmode` another meaning.
import { unescape as decode } from "node:querystring";
import { setupError } from "../errors.js";

/** By PostgreSQL's names. `host` and `port` may be lists, with commas. */
export type Parameters = Record<string, string | undefined>;

/** A password may hold any character but a slash, so the user's part ends at the last @ before the path. */
const URL_PARTS =
  /^\w+:\/\/(?:(?![^@:]*(?::\d+)?\?\w+=)(?<user>[^:/]*)(?::(?<password>[^/]*))?@)?(?<hosts>[^/?]*)(?:\/(?<dbname>[^?]*))?(?:\?(?<query>.*))?$/s;
const HOST = /^(?:\[(?<address>[^\]]+)\]|(?<name>[^:@]*))(?::(?<port>\d*))?$/;
const PAIR = /\s*(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^'\s\\]|\\.)(?:[^\s\\]|\\.)*)|$)/gsy;

/** Any other parameter may be meant for another client. One of this kind says where the data goes, or how safely. */
const WEIGHTY = /ssl|schema|service|passfile/i;
const READ = /^(schema|ssl(mode|rootcert|cert|key|password|negotiation)?)$/;

export const unheededIn = (parameters: Parameters): string[] =>
  Object.keys(parameters).filter((name) => WEIGHTY.test(name) && !READ.test(name));

export function unreadable(fix: string): Error {
  return setupError(`the PostgreSQL connection string cannot be read. ${fix}`);
}

export function readConnectionString(text: string): Parameters {
  const pairs = /^\w+:\/\//.test(text) ? readUrl(text.trim()) : readPairs(text.trim());
  return Object.fromEntries(pairs.filter(([, value]) => value));
}

function readUrl(url: string): Array<[string, string]> {
  const { user = "", password = "", hosts = "", dbname = "", query = "" } = URL_PARTS.exec(url)?.groups ?? {};
  const places = hosts.split(",").map((host) => HOST.exec(host)?.groups);
  if (places.includes(undefined) || (user === "" && dbname.includes("@")))
    throw unreadable(
      "Write it as postgres://user:password@host:5432/name, with %2F for a / in the password.",
    );
  const host = places.map((place) => place?.address ?? place?.name).join();
  const port = places.map((place) => place?.port).join();
  return [
    ...Object.entries({ user, password, host, port, dbname }).map(([name, value]): [string, string] => [
      name,
      decode(value),
    ]),
    // Elsewhere a plus is a space, as URL builders write it.
    ...new URLSearchParams(query.replace(/(?<=^|&)password=[^&]*/, (pair) => pair.replaceAll("+", "%2B"))),
  ];
}

function readPairs(text: string): Array<[string, string]> {
  if (text.replace(PAIR, "") !== "")
    throw unreadable("Write name=value with spaces between, and put a value with spaces in single quotes.");
  return [...text.matchAll(PAIR)].map(([, name = "", quoted, plain]) => [
    name,
    (quoted ?? plain ?? "").replace(/\\(.)/gs, "$1"),
  ]);
}
