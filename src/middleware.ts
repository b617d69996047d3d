export {
  type AgentLoopMiddlewareOptions,
  agentLoopMiddleware,
} from "./langchain/agent/agent-loop-middleware.js";
