import { FakeListChatModel } from "@langchain/core/utils/testing";
import { AgentLoop } from "agentloop-langchain";
import { askHeadline } from "./headline.js";

export default {
  async fetch(
    _request: Request,
    env: { URL: string },
    context: { waitUntil(work: Promise<unknown>): void },
  ): Promise<Response> {
    const loop = new AgentLoop({ apiKey: "ak_worker", baseUrl: env.URL, timeoutMs: 60_000 });
    const model = new FakeListChatModel({ responses: ["An answer."] });
    return new Response(
      await askHeadline(model, { loop, waitUntil: (delivery) => context.waitUntil(delivery) }),
    );
  },
};
