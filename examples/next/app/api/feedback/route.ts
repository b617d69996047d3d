import { AgentLoopError } from "agentloop-langchain";
import { getLoop } from "../../../lib/loop";

// Whoever knows an answer's id can vote on it. Put your own sign-in before this route and the chat's.
export async function POST(request: Request): Promise<Response> {
  const { answerId, vote, comment } = await request.json();
  try {
    await getLoop().feedback(answerId, { vote, comment });
    return new Response(null, { status: 204 });
  } catch (error) {
    const isCallersFault = error instanceof AgentLoopError && [404, 422].includes(error.status);
    if (!isCallersFault) throw error;
    return Response.json({ error: error.message }, { status: error.status });
  }
}
