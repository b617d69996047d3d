// A database that is not in UTF-8 refuses characters that its encoding lacks.
import type { PoolClient, QueryResult } from "pg";
import type { Value } from "./database.js";

export type Storable = (value: Value) => Value;

/** No function lists an encoding's characters, so the server tries each one that takes two or three bytes in UTF-8. */
const REPERTOIRE = `DO $$
  DECLARE held text := ''; bytes bytea;
  BEGIN
    FOR code IN 128..65535 LOOP
      bytes := decode(to_hex(CASE WHEN code < 2048 THEN x'c080'::int
        ELSE x'e08080'::int | ((code >> 12) << 16) END | (((code >> 6) & 63) << 8) | (code & 63)), 'hex');
      BEGIN
        IF convert_to(convert_from(bytes, 'UTF8'), 'UTF8') = bytes THEN held := held || convert_from(bytes, 'UTF8'); END IF;
      EXCEPTION WHEN data_exception THEN NULL;
      END;
    END LOOP;
    PERFORM set_config('agentloop.repertoire', held, true);
  END $$;
  SELECT current_setting('agentloop.repertoire') AS held`;

/**
 * Writes such a character as JSON's escape for it. Text is stored as JSON, or only to be matched, so nothing needs
 * decoding. The other characters stay as they are, so that what is stored already still matches.
 */
export async function storableIn(client: PoolClient): Promise<Storable | undefined> {
  const { rows } = await client.query("SHOW server_encoding");
  if (["UTF8", "SQL_ASCII"].includes(rows[0].server_encoding)) return undefined;
  const results = (await client.query(REPERTOIRE)) as unknown as QueryResult[];
  const lacking = new RegExp(`[^\\0-\\x7f${results[1]?.rows[0].held}]`, "g");
  const toEscape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return (value) => (typeof value === "string" ? value.replace(lacking, toEscape) : value);
}
