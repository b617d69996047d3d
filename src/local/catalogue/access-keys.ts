import { randomBytes } from "node:crypto";
import { AgentLoopError } from "../../support/agent-loop-error.js";
import { invalidInput } from "../../support/parse.js";
import { conflict } from "../store/errors.js";
import { digest } from "../store/keys.js";
import { KEYS_SETTING, type Store } from "../store/store.js";
import type { Catalogue } from "./catalogue.js";

export const ROLES = ["app", "reviewer"] as const;

export interface AccessKey {
  name: string;
  role: (typeof ROLES)[number];
  created_at: string;
}

/** A key has 192 random bits, so a plain hash is enough to keep it from being recovered. */
type StoredKey = AccessKey & { hash: string };

const MAIN_KEY_SETTING = "api_key";
const NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N} ._@'-]{0,99}$/u;

const newKey = (): string => `ak_${randomBytes(24).toString("hex")}`;
const readKeys = (setting: string | undefined): StoredKey[] => JSON.parse(setting ?? "[]");

/** The server's keys. They live in the database, so that every server on it knows the same ones. */
export class AccessKeys {
  readonly #store: Store;
  readonly #catalogue: Catalogue;

  constructor(store: Store, catalogue: Catalogue) {
    this.#store = store;
    this.#catalogue = catalogue;
  }

  /** Resolves to the key, which cannot be had again. */
  async add(name: string, role: AccessKey["role"]): Promise<string> {
    if (!NAME.test(name))
      throw invalidInput("A key's name has up to 100 letters, digits, spaces and . _ @ ' -");
    const key = newKey();
    await this.#change((keys) => {
      if (keys.some((known) => known.name === name))
        throw conflict("A key has this name already. Remove it first, or choose another name.");
      return [...keys, { name, role, hash: digest(key), created_at: new Date().toISOString() }];
    });
    return key;
  }

  remove(name: string): Promise<void> {
    return this.#change((keys) => {
      if (keys.some((known) => known.name === name)) return keys.filter((known) => known.name !== name);
      throw new AgentLoopError("There is no key with this name.", { code: "not_found", status: 404 });
    });
  }

  async list(): Promise<AccessKey[]> {
    const setting = await this.#store.read((tables) => tables.setting(KEYS_SETTING));
    return readKeys(setting).map(({ hash: _, ...key }) => key);
  }

  /** Goes by this process's copy, so that keys work while the database is down. */
  holderOf(key: string): AccessKey | undefined {
    const hash = digest(key);
    return readKeys(this.#catalogue.keys).find((known) => known.hash === hash);
  }

  /** The key with every right, made on first use. It signs feedback links, so it cannot be stored hashed. */
  async mainKey(): Promise<string> {
    // Read first, so that a server can start while another process holds the write lock.
    const kept = await this.#store.read((tables) => tables.setting(MAIN_KEY_SETTING));
    return (
      kept ??
      this.#store.write(async (tables) => {
        const key = (await tables.setting(MAIN_KEY_SETTING)) ?? newKey();
        await tables.putSetting(MAIN_KEY_SETTING, key);
        return key;
      })
    );
  }

  #change(change: (keys: StoredKey[]) => StoredKey[]): Promise<void> {
    return this.#store.write(async (tables) =>
      tables.putSetting(KEYS_SETTING, JSON.stringify(change(readKeys(await tables.setting(KEYS_SETTING))))),
    );
  }
}
