/** A pool of connections for global `fetch`. */
export interface Connections {
  dispatcher: object;
  close(): Promise<void>;
}

/** Bun, Deno and edge runtimes pool their own connections. The package's `imports` map picks this file there. */
export async function openConnections(_baseUrl: string): Promise<Connections | undefined> {
  return undefined;
}
