export { type AgentLoopMiddlewareOptions, agentLoopMiddleware } from "./langchain/agent-loop-middleware.js";
