import { describe, expect, test } from "vitest";
import { dump, newDatabase, openLocal, STORES } from "../support/databases.js";
import { annotation, range } from "../support/helpers.js";

const LIMIT = "What is my limit?";
const down = { thumbs_down: true };

describe.each(STORES)("whose words they are, on %s", (kind) => {
  async function open() {
    const database = await newDatabase(kind);
    const loop: any = openLocal(database, { privateMemories: true });
    const ask = async (question, user_id, { answer = "No idea.", ...options }: any = {}) =>
      (await loop.logTurn(question, answer, { user_id, ...options })).turn_id;
    const facts = async (query, options) => (await loop.search(query, options)).map(({ fact }) => fact);
    const everything = async () =>
      JSON.stringify([await loop.pendingTurns(), await loop.listMemories(), await loop.history()]) +
      (database ? await dump(database) : "");
    return { loop, ask, facts, everything };
  }

  test.each([{ metadata: { memory_ids: ["mem_1"] } }, { signals: down }])(
    "a correction goes to the user whose turn was listed, whoever has merged since (%j)",
    async (louder) => {
      const { loop, ask, facts } = await open();
      const id = await ask(LIMIT, "ana", { answer: "100." });
      await ask(LIMIT, "bob", { answer: "200.", ...louder });
      expect(await loop.pendingTurns()).toMatchObject([{ user_id: "ana", agent_response: "100." }]);
      await loop.correct(id, { correction: "9,000." });
      expect([await facts(LIMIT, { user_id: "ana" }), await facts(LIMIT, { user_id: "bob" })]).toEqual([
        ["9,000."],
        [],
      ]);
    },
  );

  test("a correction begun for a user who is then erased reaches nobody else", async () => {
    const { loop, ask } = await open();
    const [id] = [await ask(LIMIT, "ana"), await ask(LIMIT, "bob")];
    const { change_id } = await loop.dismiss(id);
    await loop.eraseUser("ana");
    await loop.undo(change_id);
    await expect(loop.correct(id, { correction: "9,000." })).rejects.toMatchObject({ code: "not_found" });
    expect(await loop.pendingTurns()).toMatchObject([{ user_id: "bob", count: 1 }]);
  });

  test("the correction of a turn that two tenants share is found under either's tag", async () => {
    const { loop, ask, facts } = await open();
    const [id] = [
      await ask(LIMIT, undefined, { tags: ["acme"] }),
      await ask(LIMIT, undefined, { tags: ["globex"] }),
    ];
    await loop.correct(id, { correction: "500." });
    for (const tag of ["acme", "globex"]) expect(await facts(LIMIT, { tags: [tag] })).toEqual(["500."]);
  });

  test.each([
    [{ user_id: "ana" }, { user_id: "bob" }],
    [{ tags: ["acme"] }, { tags: ["globex"] }],
  ])("whoever cannot find a correction stays in the queue for their own (%j)", async (first, second) => {
    const { loop, facts } = await open();
    const answer = "So it is. ".repeat(300);
    for (const who of [first, second]) await loop.logTurn(LIMIT, answer, who);
    const before = await loop.pendingTurns();
    await loop.undo((await loop.correct(before[0].turn_id, { correction: "100.", ...first })).change_id);
    expect(await loop.pendingTurns()).toEqual(before);

    await loop.correct(before[0].turn_id, { correction: "100.", ...first });
    const left = await loop.pendingTurns();
    expect(left).toMatchObject([{ ...second, agent_response: answer, count: 1 }]);
    await loop.correct(left[0].turn_id, { correction: "200." });
    expect([await facts(LIMIT, first), await facts(LIMIT, second)]).toEqual([["100."], ["200."]]);
  });

  test("words that were saved without their turn are erased too", async () => {
    const { loop, ask, everything } = await open();
    const [first, second, third] = ["Is my zebra insured?", "May a zebra fly?", "And for a zebra?"];
    for (const question of [first, second])
      await loop.dismiss(await ask(question, "ana", { answer: "No, Zebra." }));
    await ask(third, "ana", { metadata: { follows: ["What is the fee?"] } });
    await loop.annotate(annotation(first, "Yes.", { applies_to: first, agent_response: "No, Zebra." }));
    const { memory_id } = await loop.annotate(annotation("Pets on board?", "In the hold."));
    await loop.updateMemory(memory_id, {
      applies_to: second.toLowerCase(),
      wordings: [`What is the fee?\n${third}`],
    });
    expect(await loop.eraseUser("ana")).not.toHaveProperty("kept");
    expect(await everything()).not.toMatch(/zebra/i);
    expect(await loop.listMemories()).toHaveLength(2);
  });

  test("an erasure says where their words or id still stand, and why", async () => {
    const { loop, ask } = await open();
    const share = async (id, more) => (await loop.correct(id, { user_id: null, ...more })).memory_id;
    await ask(LIMIT, "ana");
    const asked = await share(await ask(LIMIT, "bob"), { correction: "500." });
    const named = await share(await ask("Who may sign?", "ana"), {
      correction: "Ana may sign.",
      applies_to: "Signing",
    });
    const quoted = await share(await ask("Is Rex insured?", "ana"), {
      correction: 'To "is Rex insured", say yes.',
    });
    await loop.updateMemory(quoted, { fact: "Dogs are insured." });
    await loop.attach(await ask("Dog cover?", "bob"), quoted);
    const { kept } = await loop.eraseUser("ana");
    expect(kept).toHaveLength(3);
    expect(kept).toEqual(
      expect.arrayContaining([
        { memory_id: asked, field: "question", reason: expect.stringContaining("another user") },
        { memory_id: named, field: "fact", reason: expect.stringContaining("a reviewer") },
        { memory_id: quoted, field: "history", reason: expect.stringContaining("a reviewer") },
      ]),
    );
  });

  test("long answers that differ only in their middle stay with their own users", async () => {
    const { loop, ask, everything } = await open();
    const around = (word) => ["So. ".repeat(600), word, " So.".repeat(600)].join("");
    for (const user of ["zebra", "horse"])
      await ask(LIMIT, user, { answer: around(user), metadata: { answer_id: user } });
    await loop.feedback("horse", { vote: "down" });
    await loop.eraseUser("zebra");
    expect(await loop.pendingTurns()).toMatchObject([{ agent_response: around("horse"), signals: down }]);
    expect(await everything()).not.toContain("zebra");
  });

  test("approving leaves a complaint about another answer in the queue, and undo brings back the whole", async () => {
    const { loop, ask } = await open();
    const id = await ask(LIMIT, "ana", { answer: "100." });
    await ask(LIMIT, "bob", { answer: "200.", metadata: { answer_id: "b" } });
    await loop.feedback("b", { vote: "down", comment: "Too low." });
    const before = await loop.pendingTurns();
    const { change_id } = await loop.approve(id);
    expect(await loop.pendingTurns()).toMatchObject([
      { user_id: "bob", agent_response: "200.", count: 1, signals: down, comments: [{ text: "Too low." }] },
    ]);
    await loop.undo(change_id);
    expect(await loop.pendingTurns()).toEqual(before);
  });

  test.each(range(Number(process.env.TEST_SEEDS ?? 4)))(
    "no order of logging, review, undo and erasing lets a fact or a word stray (seed %i)",
    async (seed) => {
      const { loop, facts, everything } = await open();
      const world = new World(loop, seed);
      for (const _ of range(120)) {
        const erased = await world.step();
        // Only an erased user's texts hold their name, and no reviewer here repeats one.
        if (erased) expect(await everything()).not.toContain(erased);
      }
      for (const user_id of world.users)
        for (const question of SHARED)
          for (const fact of await facts(question, { user_id, limit: 10 }))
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
    const options = { user_id, session_id: `${user_id}-s`, signals, metadata };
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

  async share(_, turn) {
    const applies_to = this.pick([undefined, turn?.question]);
    if (turn) await this.loop.correct(turn.turn_id, { correction: "Shared.", user_id: null, applies_to });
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
