// Each provider's real classes, given fake credentials and pointed at an imitation.
import { BedrockRuntimeClient } from "@aws-sdk/client-bedrock-runtime";
import { ChatAnthropic } from "@langchain/anthropic";
import { BedrockEmbeddings, ChatBedrockConverse } from "@langchain/aws";
import { ChatGoogleGenerativeAI, GoogleGenerativeAIEmbeddings } from "@langchain/google-genai";
import { ChatGroq } from "@langchain/groq";
import { ChatMistralAI, MistralAIEmbeddings } from "@langchain/mistralai";
import { ChatOllama, OllamaEmbeddings } from "@langchain/ollama";
import { AzureChatOpenAI, ChatOpenAI, OpenAIEmbeddings } from "@langchain/openai";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import { anthropic } from "./imitations/anthropic.js";
import { bedrock } from "./imitations/bedrock.js";
import { azure, groq, mistral, openai } from "./imitations/chat-completions.js";
import { gemini } from "./imitations/gemini.js";
import { ollama } from "./imitations/ollama.js";
import { responses } from "./imitations/responses.js";

const apiKey = "fake";

const toOpenAI = (baseURL) => ({ apiKey, configuration: { baseURL } });

function toBedrock(endpoint) {
  const account = { region: "us-east-1", credentials: { accessKeyId: "fake", secretAccessKey: "fake" } };
  // Its own handler speaks only HTTP/2.
  const requestHandler = new NodeHttpHandler();
  const settings = {
    ...account,
    endpoint,
    requestHandler,
    maxAttempts: 1,
    defaultsMode: "standard" as const,
  };
  return { ...account, client: new BedrockRuntimeClient(settings) };
}

export const PROVIDERS = {
  openai: {
    imitation: openai,
    model: "gpt-4o-mini",
    chat: (url, options) => new ChatOpenAI({ ...options, ...toOpenAI(url) }),
    embedder: (url, options) => new OpenAIEmbeddings({ ...options, ...toOpenAI(url) }),
  },
  "openai-responses": {
    imitation: responses,
    model: "gpt-5-mini",
    chat: (url, options) => new ChatOpenAI({ ...options, ...toOpenAI(url), useResponsesApi: true }),
  },
  azure: {
    imitation: azure,
    model: "gpt-4o",
    // A deployment is named, and only the reply tells its model.
    chat: (url, { model: _model, ...options }) =>
      new AzureChatOpenAI({
        ...options,
        azureOpenAIApiKey: apiKey,
        azureOpenAIEndpoint: url,
        azureOpenAIApiDeploymentName: "production",
        azureOpenAIApiVersion: "2024-10-21",
      }),
  },
  anthropic: {
    imitation: anthropic,
    model: "claude-sonnet-4-5",
    chat: (url, options) => new ChatAnthropic({ ...options, apiKey, anthropicApiUrl: url }),
  },
  gemini: {
    imitation: gemini,
    model: "gemini-2.5-flash",
    chat: (baseUrl, options) => new ChatGoogleGenerativeAI({ ...options, apiKey, baseUrl }),
    embedder: (baseUrl, options) =>
      new GoogleGenerativeAIEmbeddings({ model: "gemini-embedding-001", ...options, apiKey, baseUrl }),
  },
  bedrock: {
    imitation: bedrock,
    model: "us.anthropic.claude-sonnet-4-5-20250929-v1:0",
    chat: (url, options) => new ChatBedrockConverse({ ...options, ...toBedrock(url) }),
    embedder: (url, options) => new BedrockEmbeddings({ ...options, ...toBedrock(url) }),
  },
  ollama: {
    imitation: ollama,
    model: "qwen3",
    chat: (baseUrl, options) => new ChatOllama({ ...options, baseUrl }),
    embedder: (baseUrl, options) => new OllamaEmbeddings({ ...options, baseUrl }),
  },
  mistral: {
    imitation: mistral,
    model: "mistral-small-latest",
    chat: (serverURL, options) => new ChatMistralAI({ ...options, apiKey, serverURL }),
    embedder: (serverURL, options) => new MistralAIEmbeddings({ ...options, apiKey, serverURL }),
  },
  groq: {
    imitation: groq,
    model: "qwen/qwen3-32b",
    chat: (baseUrl, options) => new ChatGroq({ ...options, apiKey, baseUrl }),
  },
};
