// A server with these questions pending, and its review routes.
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { LocalAgentLoop } from "../../dist/local.js";
import { connectTo, newFile, startCommand } from "../server/running.js";

const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));

/** The values of `serve --embeddings` to compare. `module` takes the place of the default model. */
export const likenesses = (module = "local") => ({ words: undefined, meaning: module });

export async function serveQueue(questions, embeddings) {
  const database = newFile("loop.db");
  const loop = new LocalAgentLoop({ database });
  const logged = await Promise.all(questions.map((question) => loop.logTurn(question, "A wrong answer.")));
  await loop.close();

  const args = [
    "serve",
    "--port",
    "0",
    "--database",
    database,
    ...(embeddings ? ["--embeddings", embeddings] : []),
  ];
  const server = await connectTo(startCommand(CHECKOUT, args));
  const groups = (path, body) => server.call(`/review/groups${path}`, body);
  async function settled(limit = 1) {
    while (true) {
      const page = await groups(`?limit=${limit}`);
      if (page.isSettled) return page;
      await sleep(50);
    }
  }
  const open = async ({ ids }) => (await groups("/open", { groups: [ids] })).turns;
  return { ...server, groups, settled, open, turnIds: logged.map(({ turn_id }) => turn_id) };
}

export const idsOf = (turns) => turns.map(({ turn_id }) => turn_id);
