// Fills a database of format 1 directly, which every release can open, far quicker than its routes would.
import { createHash } from "node:crypto";
import { copyFileSync } from "node:fs";
import Sqlite from "libsql";
import { sentence } from "../support/prose.js";
import { newFile } from "./running.js";

const keyOf = (text) => createHash("sha256").update(text).digest("hex");
const idOf = (kind, number) => `${kind}_${number.toString(16).padStart(24, "0")}`;

export function databaseWith({ turns = 0, memories = 0, loggedAt = Date.now() }) {
  const file = newFile("loop.db");
  copyFileSync(new URL("../../test/fixtures/format-1/loop.db", import.meta.url), file);
  const database = new Sqlite(file);
  const time = new Date(loggedAt).toISOString();
  const times = { created_at: time, updated_at: time };
  const addTurn = database.prepare("INSERT INTO agentloop_turns VALUES (?, ?, ?, 1, ?, ?, ?, ?)");
  const addMemory = database.prepare("INSERT INTO agentloop_memories VALUES (?, ?, ?, ?)");
  database.exec("BEGIN");
  for (let number = 0; number < turns; number++) {
    const [turn_id, question, agent_response] = [idOf("turn", number), sentence(10), sentence(40)];
    const signals = number % 20 === 0 ? { thumbs_down: true } : {};
    const tag = `team-${number % 7}`;
    const labels = `${signals.thumbs_down ? '\n["signal","thumbs_down"]\n' : ""}\n["tag","${tag}"]\n`;
    const who = { user_id: `u${number % 5_000}`, session_id: `s${number >> 2}` };
    const turn = {
      turn_id,
      status: "pending",
      question: `${question} ${number}`,
      agent_response,
      ...who,
      signals,
      tags: [tag],
      metadata: {},
      count: 1,
      ...times,
    };
    const strength = signals.thumbs_down ? 10 : 0;
    addTurn.run(
      turn_id,
      keyOf(turn_id),
      strength,
      loggedAt,
      labels,
      `${question}\n${agent_response}`,
      JSON.stringify(turn),
    );
  }
  for (let number = 0; number < memories; number++) {
    const id = idOf("mem", number);
    const memory = {
      id,
      fact: sentence(15),
      question: sentence(10),
      agent_response: "a",
      rating: "incorrect",
      tags: [],
      source: idOf("ann", number),
      ...times,
    };
    addMemory.run(id, keyOf(id), 100 + number, JSON.stringify(memory));
  }
  database.exec("COMMIT; PRAGMA wal_checkpoint(TRUNCATE)");
  database.close();
  return file;
}
