export default {
  output: "standalone",
  // The one setting that is for the sake of agentloop-langchain: only the model's thread loads its runtime.
  outputFileTracingIncludes: { "/**": ["./node_modules/onnxruntime-*/**"] },
  // The test checks the types once, and builds four times.
  typescript: { ignoreBuildErrors: true },
  // Without this, a build looks for advisories on the network.
  experimental: { agentUpgrade: false },
};
