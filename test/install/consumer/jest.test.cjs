const { FakeListChatModel } = require("@langchain/core/utils/testing");
const { AgentLoop } = require("agentloop-langchain");
const { LocalAgentLoop } = require("agentloop-langchain/local");
const { askHeadline } = require("./headline.js");

jest.setTimeout(300_000);

test.each([
  [AgentLoop, { timeoutMs: 60_000 }],
  [LocalAgentLoop, {}],
])("a chain runs on %p", async (Loop, options) => {
  const loop = new Loop(options);
  const onTurn = jest.fn();
  await askHeadline(new FakeListChatModel({ responses: ["An answer."] }), { loop, onTurn });
  await loop.close();
  await new Promise((resolve) => setTimeout(resolve));
  expect(onTurn.mock.calls).toMatchObject([[{ question: "What is the limit?" }, { status: "pending" }]]);
});
