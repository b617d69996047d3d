import { parseArgs } from "node:util";
import { type AccessKey, ROLES } from "../local/catalogue/access-keys.js";
import { type Command, DATABASE, existing, TEXT, withEngine } from "./command.js";

export const keysCommand: Command = {
  usage: `  keys add NAME          Make a key for the server, and show it once.
    --role app|reviewer  An app can only search, log and vote. A reviewer also reviews and annotates.
  keys list              Show each key's name and role.
  keys remove NAME       Take a key away. Running servers refuse it at once.`,
  read(args) {
    const { values, positionals } = parseArgs({
      args,
      options: { database: DATABASE, role: TEXT },
      allowPositionals: true,
    });
    const { database } = values;
    const [action, name, ...more] = positionals;
    if (action === "list" && name === undefined) return () => list(database);
    if (name === undefined || more.length > 0 || (action !== "add" && action !== "remove"))
      throw new Error("Say keys add NAME, keys list or keys remove NAME.");
    if (action === "remove") return () => remove(database, name);
    const role = ROLES.find((known) => known === values.role);
    if (!role) throw new Error("--role must be app or reviewer.");
    return () => add(database, name, role);
  },
};

async function add(database: string, name: string, role: AccessKey["role"]): Promise<void> {
  const key = await withEngine(database, ({ keys }) => keys.add(name, role));
  // The key stands alone on standard output, so that a script can take it.
  console.error(`This is the ${role} key for ${name}. It cannot be shown again.`);
  console.log(key);
}

async function list(database: string): Promise<void> {
  const keys = await withEngine(existing(database), (engine) => engine.keys.list());
  const lines = keys.map(
    ({ name, role, created_at }) => `${role.padEnd(9)} ${created_at.slice(0, 10)}  ${name}`,
  );
  console.log(lines.join("\n") || "There are no keys besides the main one.");
}

async function remove(database: string, name: string): Promise<void> {
  await withEngine(existing(database), ({ keys }) => keys.remove(name));
  console.log(`Removed the key ${name}.`);
}
