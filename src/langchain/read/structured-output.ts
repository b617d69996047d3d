// `withStructuredOutput` by function calling offers the model one stand-in tool, and the call of that tool is the
// answer. Most provider packages mark such a request. The others are known by how they build the tool.
import { type Fields, fieldsOf, recordsIn } from "./fields.js";

const STAND_IN_NAME = "extract";
const STAND_IN_DESCRIPTION = "A function available to call.";
const AGENT_STAND_IN_NAME = /^extract-\d+$/;

interface Tool {
  name: unknown;
  description: unknown;
  schema: Fields;
}

/** `parameters` are the extra ones of a model's start callback. */
export function answersByTool(parameters: Fields | undefined): boolean {
  const options = fieldsOf(parameters?.options);
  const sent = fieldsOf(parameters?.invocation_params);
  const mark = options.ls_structured_output_format;
  // With a JSON method the answer is text, and tool calls are real ones.
  if (mark) return !/json/i.test(String(fieldsOf(fieldsOf(mark).kwargs).method));

  const tool = onlyTool(options.tools ?? sent.tools);
  if (!tool) return false;
  const isGeminiStandIn = Array.isArray(options.allowedFunctionNames);
  if (isGeminiStandIn || tool.description === STAND_IN_DESCRIPTION) return true;
  // A stand-in has no description but its schema's. A real tool may lack one too, so that alone is not enough.
  const isUndescribed = (tool.description || undefined) === tool.schema.description;
  return isUndescribed && (tool.name === STAND_IN_NAME || isForcedWithoutMark(options, sent));
}

/** An agent's `toolStrategy` numbers its stand-ins, and offers them beside real tools. */
export function isAgentStandIn(toolName: string): boolean {
  return AGENT_STAND_IN_NAME.test(toolName);
}

function isForcedWithoutMark(options: Fields, sent: Fields): boolean {
  // In a streamed chain ChatOpenAI hides its options, and the mark with them.
  const byOpenAi = !options.tools && fieldsOf(sent.tool_choice).type === "function";
  const bedrockChoice = fieldsOf(fieldsOf(sent.toolConfig).toolChoice);
  const byBedrock = "tool" in bedrockChoice || "any" in bedrockChoice;
  // Mistral marks a zod schema, but not a JSON Schema.
  const byMistral = sent.toolChoice === "any";
  return byOpenAi || byBedrock || byMistral;
}

/** Undefined unless just one tool is offered. */
function onlyTool(tools: unknown): Tool | undefined {
  if (!Array.isArray(tools) || tools.length !== 1) return undefined;
  const offered = fieldsOf(tools[0]);
  const [declared, another] = recordsIn(offered.functionDeclarations);
  if (another) return undefined;
  // Gemini, Bedrock, chat completions, and the Responses API.
  const { name, description, parameters, inputSchema } = fieldsOf(
    declared ?? offered.toolSpec ?? offered.function ?? offered,
  );
  return { name, description, schema: fieldsOf(parameters ?? fieldsOf(inputSchema).json) };
}
