import { FakeListChatModel } from "@langchain/core/utils/testing";
import { injectMemories } from "agentloop-langchain";
import { checkCorrections } from "agentloop-langchain/check";
import { StandInModel } from "../../examples/model.js";
import { headline } from "../support/chains.js";
import { annotation, recordingLoop } from "../support/helpers.js";

export const REFUND = annotation("How long does a refund take?", "A refund takes 10 business days.", {
  agent_response: "Refunds are instant.",
});

/** A real chain, whose model repeats the first fact in its prompt unless it is given an `answer`. */
export function chainOn(loop, answer?: string) {
  const model = answer === undefined ? new StandInModel({}) : new FakeListChatModel({ responses: [answer] });
  const chain = headline(loop, model);
  return (question, config) => chain.invoke({ question }, config);
}

/** Injects the refund fact, then does what `reply` does. */
export const replying = (reply) => async (question, config) => {
  await injectMemories({ question }, { loop: recordingLoop([REFUND.correction]) }, config);
  return reply(question, config);
};

export async function checkOne(reply, options = {}) {
  const { results } = await checkCorrections({ corrections: [REFUND], run: replying(reply), ...options });
  return results[0];
}
