import type { Change, ListedMemory, MemoryEdit, MemoryFilter } from "../protocol/memories.js";
import type { FeedbackRequest, Mask } from "../protocol/requests.js";
import { AgentLoopError, type AgentLoopErrorCode } from "../support/agent-loop-error.js";
import { isRecord } from "../support/is-record.js";
import { invalidInput } from "../support/parse.js";
import { sleep } from "../support/wait.js";
import type { Call, Transport } from "./http/transport.js";
import type { Settings } from "./options.js";

const PAGE_SIZE = 1_000;
/** The server gives so many however large they are. */
const SMALL_PAGE_SIZE = 50;
/** Such a page of the largest memories fits. */
const MAX_PAGE_BYTES = 128 * 1024 * 1024;
/** The process that answered may still be sending the turn that is voted on. */
const VOTE_PAUSES_MS = [100, 300, 600, 1_000];

/** The codes that `LocalAgentLoop` gives for the same faults. */
const CODES: Record<number, AgentLoopErrorCode> = { 422: "invalid_input", 404: "not_found", 409: "conflict" };

/** What `agentloop-langchain serve` offers beyond the hosted protocol. */
export class OwnServer {
  readonly #transport: Transport;
  readonly #settings: Settings;
  readonly #mask: Mask | undefined;

  constructor(transport: Transport, settings: Settings, mask: Mask | undefined) {
    this.#transport = transport;
    this.#settings = settings;
    this.#mask = mask;
  }

  /** The hosted service may stand behind a proxy, so any other address is asked, with a request that both know. */
  async isThere(): Promise<boolean> {
    if (this.#settings.isHosted) return false;
    if (this.#transport.reachesOwnServer !== undefined) return this.#transport.reachesOwnServer;
    const blankSearch = this.#transport.post("/v1/memories/search", '{"query":""}', this.#settings.timeoutMs);
    const { error } = await blankSearch.outcome;
    // Our server takes a blank query, so whatever refuses one is another service.
    if (error && error.status !== 400 && error.status !== 422) throw error;
    this.#transport.reachesOwnServer ??= false;
    return this.#transport.reachesOwnServer;
  }

  async vote(request: FeedbackRequest): Promise<void> {
    const call: Call = { method: "POST", path: "/v1/feedback", body: JSON.stringify(request) };
    for (let attempt = 0; ; attempt++) {
      try {
        return void (await this.#call(call));
      } catch (error) {
        const pauseMs = VOTE_PAUSES_MS[attempt];
        if ((error as AgentLoopError).status !== 404 || pauseMs === undefined) throw error;
        await sleep(pauseMs);
      }
    }
  }

  async listMemories(given?: MemoryFilter): Promise<ListedMemory[]> {
    let { limit = Infinity, offset = 0, text, ...rest } = given ?? {};
    const filter = { ...rest, text: this.#masked(text) };
    // By id, since a memory that is added meanwhile pushes another onto the next page too.
    const listed = new Map<string, ListedMemory>();
    let totalBefore = 0;
    do {
      const pageOf = (size: number): Promise<{ memories: ListedMemory[]; total: number }> =>
        this.#call({
          method: "GET",
          path: `/review/memories?${queryOf({ ...filter, limit: Math.min(limit - listed.size, size), offset })}`,
          maxReplyBytes: MAX_PAGE_BYTES,
        });
      const { memories, total } = await pageOf(PAGE_SIZE).catch((error) =>
        error.status === 413 ? pageOf(SMALL_PAGE_SIZE) : Promise.reject(error),
      );
      // Deletions meanwhile have pulled as many memories onto pages that were already read.
      const stepBack = Math.min(totalBefore - total, listed.size, offset);
      totalBefore = total;
      if (stepBack > 0) {
        offset -= stepBack;
        continue;
      }
      for (const memory of memories) listed.set(memory.id, toListed(memory));
      offset += memories.length;
      if (memories.length === 0 || offset >= total) break;
    } while (listed.size < limit);
    return [...listed.values()];
  }

  updateMemory(memoryId: string, edit: MemoryEdit): Promise<Change> {
    if (!isRecord(edit)) throw invalidInput("the edit must be an object, such as { fact }");
    const masked = {
      ...edit,
      question: this.#masked(edit.question),
      applies_to: this.#masked(edit.applies_to),
      wordings: this.#masked(edit.wordings),
    };
    return this.#call({ method: "PATCH", path: pathOf(memoryId), body: JSON.stringify(masked) });
  }

  deleteMemory(memoryId: string): Promise<Change> {
    return this.#call({ method: "DELETE", path: pathOf(memoryId) });
  }

  /** What is not text is left for the server to refuse. */
  #masked(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.#masked(item));
    return this.#mask && typeof value === "string" ? this.#mask(value) : value;
  }

  async #call<Reply>(call: Call): Promise<Reply> {
    const outcome = await this.#transport.request(call, this.#settings.timeoutMs).outcome;
    if (!outcome.error) return outcome.reply as Reply;
    const { message, status, body } = outcome.error;
    throw CODES[status] ? new AgentLoopError(message, { code: CODES[status], status, body }) : outcome.error;
  }
}

/** An id such as `..` would lead to another route. */
function pathOf(memoryId: string): string {
  if (typeof memoryId === "string" && /^\w+$/.test(memoryId)) return `/review/memories/${memoryId}`;
  throw new AgentLoopError("There is no such memory.", { code: "not_found", status: 404 });
}

function queryOf(fields: Record<string, unknown>): URLSearchParams {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
}

/** The route also serves the review page, which shows the last check. */
function toListed({
  last_check: _,
  wordings,
  ...memory
}: ListedMemory & { last_check?: unknown }): ListedMemory {
  return { ...memory, wordings: wordings ?? [] };
}
