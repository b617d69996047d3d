// A chat with thumbs. Copy app/ and lib/ into a Next.js application, and set OPENAI_API_KEY and AGENTLOOP_DATABASE.
// It needs: ai @ai-sdk/react @langchain/core @langchain/openai agentloop-langchain
"use client";
import { useChat } from "@ai-sdk/react";
import { Thumbs } from "./thumbs";

export default function Chat() {
  const { messages, sendMessage, status, error } = useChat();
  const isAnswering = status === "submitted" || status === "streaming";

  return (
    <main>
      {messages.map((message) => (
        <article key={message.id}>
          <p>{message.parts.map((part) => (part.type === "text" ? part.text : "")).join("")}</p>
          {message.role === "assistant" && !isAnswering && <Thumbs answerId={message.id} />}
        </article>
      ))}
      {error && <p role="alert">No answer came. Please ask again.</p>}
      <form action={(form) => void sendMessage({ text: String(form.get("question")) })}>
        <input name="question" aria-label="Question" required />
        <button type="submit" disabled={isAnswering}>
          Ask
        </button>
      </form>
    </main>
  );
}
