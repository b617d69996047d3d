import { LocalEmbeddings } from "agentloop-langchain/embeddings";

const embeddings = new LocalEmbeddings();

export async function POST(): Promise<Response> {
  return Response.json((await embeddings.embedQuery("Hello")).length);
}
