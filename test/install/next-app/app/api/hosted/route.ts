import { FakeListChatModel } from "@langchain/core/utils/testing";
import { AgentLoop } from "agentloop-langchain";
import { after } from "next/server";
import { askHeadline } from "../../../esm/headline";

export async function POST(): Promise<Response> {
  const model = new FakeListChatModel({ responses: ["An answer."] });
  const loop = new AgentLoop({ timeoutMs: 60_000 });
  return new Response(await askHeadline(model, { loop, waitUntil: after }));
}
