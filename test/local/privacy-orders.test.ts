import { describe, expect, test } from "vitest";
import { dump, newDatabase, openLocal, STORES } from "../support/databases.js";
import { annotation, range } from "../support/helpers.js";

const LIMIT = "What is my limit?";
const down = { thumbs_down: true };

describe.each(STORES)("on %s", (kind) => {
  test.each(range(Number(process.env.TEST_SEEDS ?? 4)))(
    "no order of logging, review, undo and erasing lets a fact or a word stray (seed %i)",
    async (seed) => {
      const database = await newDatabase(kind);
      const loop: any = openLocal(database, { privateMemories: true });
      const everything = async () =>
        JSON.stringify([await loop.pendingTurns(), await loop.listMemories(), await loop.history()]) +
        (database ? await dump(database) : "");
      const world = new World(loop, seed);
      for (const _ of range(120)) {
        const erased = await world.step();
        // Only an erased user's texts hold their name, and no reviewer here repeats one.
        if (erased) expect(await everything()).not.toContain(erased);
      }
      for (const user_id of world.users)
        for (const question of SHARED)
          for (const { fact } of await loop.search(question, { user_id, limit: 10 }))
            expect(fact).toMatch(new RegExp(`^(Shared|For ${user_id} )`));
      for (const user of world.users) {
        await loop.eraseUser(user);
        expect(await everything()).not.toContain(user);
      }
      for (const question of SHARED) expect(await everything()).not.toContain(question);
      expect(world.done.size).toBeGreaterThan(6);
    },
  );
});

const SHARED = [LIMIT, "When do you open?", "How long does a refund take?"];
const TAGS = [[], ["acme"], ["globex"], ["web", "acme"]];

/** Users who ask and vote, and a reviewer who acts on lists that may be out of date. */
class World {
  users = ["usr0x", "usr1x", "usr2x"];
  /** The kinds of step that succeeded. */
  done = new Set();
  listed: any[] = [];
  answers: string[][] = [];
  serial = 3;
  loop: any;
  state: number;

  constructor(loop, seed) {
    this.loop = loop;
    this.state = seed * 7_919 + 1;
  }

  pick(items) {
    this.state = (this.state * 48_271) % 2_147_483_647;
    return items[this.state % items.length];
  }

  /** Resolves to the user that it erased, if any. */
  async step() {
    const others = ["vote", "list", "list", "correct", "share", "byHand", "judge", "change", "undo", "undo"];
    const name = this.pick([...others, ...others, ...range(10).map(() => "ask"), "erase"]);
    try {
      const erased = await this[name](this.pick(this.users), this.pick(this.listed));
      this.done.add(name);
      return name === "erase" && erased;
    } catch (error: any) {
      if (!["conflict", "not_found"].includes(error.code)) throw error;
    }
  }

  async ask(user_id) {
    const own = `Where is the parcel of ${user_id}, number ${this.pick([1, 2])}?`;
    const answer_id = `answer${this.serial++}`;
    const metadata = {
      answer_id,
      note: user_id,
      documents: [{ excerpt: `About ${user_id}` }],
      memory_ids: this.pick([[], [`mem_${this.serial}`]]),
      follows: this.pick([[], [], [], [`I am ${user_id}.`]]),
    };
    const signals = this.pick([{}, {}, down, { detail: user_id }]);
    const answer = this.pick(["No idea.", `Dear ${user_id}, no.`]);
    const options = { user_id, session_id: `${user_id}-s`, signals, metadata, tags: this.pick(TAGS) };
    await this.loop.logTurn(this.pick([...SHARED, own]), answer, options);
    this.answers.push([answer_id, user_id]);
  }

  async vote() {
    const [id, user] = this.pick(this.answers) ?? [];
    const comment = this.pick([undefined, `Says ${user}`]);
    if (id) await this.loop.feedback(id, { vote: this.pick(["up", "down"]), comment });
  }

  async list() {
    this.listed.push(...(await this.loop.pendingTurns()));
    this.listed = this.listed.slice(-8);
  }

  async correct(_, turn) {
    if (!turn) return;
    const { memory_id } = await this.loop.correct(turn.turn_id, { correction: `For ${turn.user_id} alone.` });
    const [{ after }] = await this.loop.history({ memory_id, limit: 1 });
    expect(after.user_id).toBe(turn.user_id);
  }

  async share(user, turn) {
    const applies_to = this.pick([undefined, turn?.question]);
    const scope = { user_id: this.pick([null, null, user]), tags: this.pick([undefined, ...TAGS]) };
    const correction = scope.user_id ? `For ${user} alone.` : "Shared.";
    if (turn) await this.loop.correct(turn.turn_id, { correction, applies_to, ...scope });
  }

  async byHand() {
    const turn = this.pick(await this.loop.pendingTurns());
    const { question, agent_response } = turn ?? {};
    if (turn)
      await this.loop.annotate(
        annotation(question, "Shared, by hand.", { applies_to: question, agent_response }),
      );
  }

  async judge(_, turn) {
    const memory = this.pick(await this.loop.listMemories());
    const verdict = this.pick(["approve", "dismiss", "markUnrelated", "attach", "attach"]);
    if (turn) await this.loop[verdict](turn.turn_id, memory?.id);
  }

  async change() {
    const memory = this.pick(await this.loop.listMemories());
    const edit = this.pick([
      undefined,
      { wordings: [] },
      { applies_to: memory?.question },
      { question: "Other?" },
    ]);
    if (memory) await (edit ? this.loop.updateMemory(memory.id, edit) : this.loop.deleteMemory(memory.id));
  }

  async undo() {
    const change = this.pick(await this.loop.history({ limit: 5 }));
    if (change) await this.loop.undo(change.change_id);
  }

  async erase(user) {
    await this.loop.eraseUser(user);
    this.users[this.users.indexOf(user)] = `usr${this.serial++}x`;
    this.answers = this.answers.filter(([, owner]) => owner !== user);
    return user;
  }
}
