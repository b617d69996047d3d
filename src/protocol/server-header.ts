/** On our own server's replies. A client sends what the hosted protocol lacks only where it has seen this. */
export const SERVER_HEADER = { name: "AgentLoop-Server", value: "agentloop-langchain" } as const;
