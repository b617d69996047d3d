// Nothing here is for the sake of agentloop-langchain.
export default {
  output: "standalone",
  // The test checks the types once, and builds four times.
  typescript: { ignoreBuildErrors: true },
  // Without this, a build looks for advisories on the network.
  experimental: { agentUpgrade: false },
};
