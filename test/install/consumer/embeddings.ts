import { LocalEmbeddings } from "agentloop-langchain/embeddings";

async function main(): Promise<void> {
  const embeddings = new LocalEmbeddings();
  const asked = await embeddings.embedQuery("When will my money be back?");
  const texts = ["Is it raining?", "How long do refunds take?"];
  const likenesses = (await embeddings.embedDocuments(texts)).map((vector) =>
    vector.reduce((sum, value, place) => sum + value * (asked[place] ?? 0), 0),
  );
  console.log(texts[likenesses.indexOf(Math.max(...likenesses))]);
  if (!process.env.EXIT_WHILE_BUSY) return;
  embeddings.embedDocuments(Array(10_000).fill("word ".repeat(200)));
  setTimeout(() => process.exit(0), 50);
}

main();
